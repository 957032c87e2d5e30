"""If-Match: a change names the edition that it was made on, so that nobody's edit is lost."""

from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from apps.accounts.problems import Problem

IF_MATCH = OpenApiParameter(
    "If-Match", str, OpenApiParameter.HEADER, description="The ETag, or `edition`, of what was edited."
)


class EditionRequired(Problem):
    status = 428
    code = "precondition-required"


def edition_in(request: Request, *, required: bool = False) -> int | None:
    header = request.headers.get("If-Match", "").removeprefix("W/").strip('" ')
    if not header and not required:
        return None
    if header in ("", "*"):
        raise EditionRequired("Send If-Match with the ETag of the state that you edited.")
    # Whatever is no edition of ours matches none.
    return int(header) if header.isascii() and header.isdecimal() and len(header) < 12 else 0
