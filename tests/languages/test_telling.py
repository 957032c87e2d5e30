import json
from pathlib import Path

import pytest

from apps.languages.catalogues import TRANSLATED, own
from apps.languages.printouts import say
from apps.languages.teller import GAP, MARKED_GAP

CASES = json.loads(Path(__file__).with_name("cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("english", "german"), CASES.items())
def test_a_finished_text_is_told_in_german_with_names_untouched(settings, english, german):
    assert say(english) == english
    settings.PLANT_LANGUAGE = "de"
    assert say(english) == german


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_has_each_gap_of_its_original_and_no_other(language):
    def fits(english, translation):
        gaps = MARKED_GAP.findall(translation)
        marks_known = {mark for _, mark in gaps} <= {"", "number", "words", "told", "prose"}
        return marks_known and {f"{{{index}}}" for index, _ in gaps} == set(GAP.findall(english))

    assert [english for english, translation in own(language).items() if not fits(english, translation)] == []


@pytest.mark.django_db
def test_the_catalogue_is_served_without_signing_in(client):
    served = client.get("/languages/de.json").json()
    assert "erforderlich" in served["This field is required."]
    assert served["Page {0} of {1}"] == "Seite {0} von {1}"
    assert client.get("/languages/xx.json").status_code == 404
