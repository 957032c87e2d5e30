"""What the routes that send files share."""

from collections.abc import Iterable

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes

from apps.journal.printing.downloads import PDF, download
from runtime.formats.tables import XLSX

MEDIA_TYPES = {"pdf": PDF, "csv": "text/csv; charset=utf-8", "xlsx": XLSX, "xml": "application/xml"}
A_FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY}


def send_file(content: bytes | Iterable[bytes], filename: str) -> HttpResponseBase:
    return download(content, filename, MEDIA_TYPES[filename.rpartition(".")[2]])
