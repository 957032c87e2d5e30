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


class WildcardFilter(CharFilter):
    """Matches the whole text in any case; `*` stands for any run of characters and `?` for one."""

    def __init__(self, *args: Any, **options: Any) -> None:
        options.setdefault("help_text", "The whole text, in any case; * and ? are wildcards.")
        super().__init__(*args, lookup_expr="wildcard", max_length=300, **options)
