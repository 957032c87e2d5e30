"""A language's folder maps English templates to translations. docs/languages.md describes its files."""

import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from django import forms
from django.core import validators
from django.utils import translation
from rest_framework import exceptions, serializers

FOLDER = Path(__file__).parent
TRANSLATED = sorted(file.parent.name for file in FOLDER.glob("*/found.json"))
LIBRARY_GAP = re.compile(r"\{(\w+)\}|%\((\w+)\)[sdr]")


def own(language: str) -> dict[str, str]:
    files = sorted((FOLDER / language).glob("*.json"))
    return {key: text for file in files for key, text in json.loads(file.read_bytes()).items() if text}


@cache
def catalogue(language: str) -> dict[str, str]:
    if language not in TRANSLATED:
        return {}
    return dict(_of_libraries(language)) | own(language)


def _family(base: type[object]) -> Iterator[Any]:
    yield base
    for each in base.__subclasses__():
        yield from _family(each)


def _of_libraries(language: str) -> Iterator[tuple[str, str]]:
    """Django and its REST framework bring translations of what they refuse."""
    fields = [*_family(serializers.Field), *_family(forms.Field)]
    messages = [text for each in fields for text in vars(each).get("default_error_messages", {}).values()]
    messages += [each.default_detail for each in _family(exceptions.APIException)]
    messages += [validators.MinValueValidator.message, validators.MaxValueValidator.message]
    messages += [validators.ProhibitNullCharactersValidator.message]
    for message in messages:
        with translation.override("en"):
            english = str(message)
        with translation.override(language):
            translated = str(message)
        if translated != english:
            yield _numbered(english, translated)


def _numbered(english: str, translated: str) -> tuple[str, str]:
    names = [gap[1] or gap[2] for gap in LIBRARY_GAP.finditer(english)]
    numbers = count()

    def number_of(gap: re.Match[str]) -> str:
        name = gap[1] or gap[2]
        return f"{{{names.index(name)}}}" if name in names else gap[0]

    return LIBRARY_GAP.sub(lambda _: f"{{{next(numbers)}}}", english), LIBRARY_GAP.sub(number_of, translated)
