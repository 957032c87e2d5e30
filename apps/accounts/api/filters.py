"""Filtering text with `*` and `?`."""

from typing import Any

from django.db import models
from django.db.models.lookups import Lookup
from django_filters import CharFilter

LIKE = str.maketrans({"*": "%", "?": "_", "%": r"\%", "_": r"\_", "\\": "\\\\"})


@models.CharField.register_lookup
@models.TextField.register_lookup
class Wildcard(Lookup):
    """`name__wildcard="Mix*"`, in any case. Unlike a regular expression, no pattern can make it hang."""

    lookup_name = "wildcard"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} ILIKE %s", [*parameters, self.rhs.translate(LIKE)]

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        column, parameters = self.process_lhs(compiler, connection)
        if self.rhs.isascii():
            return f"{column} LIKE %s ESCAPE '\\'", [*parameters, self.rhs.translate(LIKE)]
        # SQLite's LIKE folds only ASCII, so other letters are spelt in both cases.
        return f"{column} GLOB %s", [*parameters, "".join(map(_either_case, self.rhs))]


def _either_case(character: str) -> str:
    cases = "".join(
        sorted({each for each in (character, character.lower(), character.upper()) if len(each) == 1})
    )
    return f"[{cases}]" if len(cases) > 1 or character == "[" else character


class SearchFilter(CharFilter):
    """Over any of `fields`, in any case. Text with neither `*` nor `?` is found anywhere in a field."""

    def __init__(self, *fields: str, **options: Any) -> None:
        options.setdefault("help_text", "A part of the text, or the whole of it with * and ? as wildcards.")
        super().__init__(max_length=300, **options)
        self.searched = fields

    def filter(self, rows: models.QuerySet[Any], text: str) -> models.QuerySet[Any]:
        if not text:
            return rows
        pattern = text if "*" in text or "?" in text else f"*{text}*"
        each = [(f"{field}__wildcard", pattern) for field in self.searched or [self.field_name]]
        return rows.filter(models.Q(*each, _connector=models.Q.OR))


class WildcardFilter(SearchFilter):
    """The same for one field, which is by default the filter's own name."""

    def __init__(self, field_name: str | None = None, **options: Any) -> None:
        super().__init__(field_name=field_name, **options)
