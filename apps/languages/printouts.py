"""Printouts are in the plant's language, so that a record reads the same whoever prints it."""

from functools import cache

from django.conf import settings
from django.utils.formats import get_format

from apps.languages.catalogues import catalogue
from apps.languages.teller import Teller


def _separator(language: str) -> str:
    return str(get_format("DECIMAL_SEPARATOR", language, use_l10n=True))


@cache
def _teller(language: str) -> Teller:
    return Teller(catalogue(language), _separator(language))


def say(text: str) -> str:
    """Never pass what a user wrote, unless it fills a gap of one of our texts."""
    return _teller(settings.PLANT_LANGUAGE)(text)


def decimal(value: float, digits: int = 10) -> str:
    return f"{value:.{digits}g}".replace(".", _separator(settings.PLANT_LANGUAGE))
