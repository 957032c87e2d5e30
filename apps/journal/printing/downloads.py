"""Sending a file whose name comes from a user."""

import re
from collections.abc import AsyncIterator, Iterable
from pathlib import PurePosixPath

from asgiref.sync import sync_to_async
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

PDF = "application/pdf"
NOT_IN_A_NAME = re.compile("[\0-\x1f\x7f-\x9f/\\\\\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]+")


class _Stream(StreamingHttpResponse):
    async def __aiter__(self) -> AsyncIterator[bytes]:
        # Under ASGI, Django would gather a plain iterator into one list before it sends a byte.
        chunks = iter(self)
        while (chunk := await sync_to_async(lambda: next(chunks, None))()) is not None:
            yield chunk


def download(content: bytes | Iterable[bytes], filename: str, content_type: str) -> HttpResponseBase:
    name = PurePosixPath(NOT_IN_A_NAME.sub(" ", filename).strip(" .") or "download")
    response: HttpResponseBase
    if isinstance(content, bytes):
        response = HttpResponse(content, content_type=content_type)
    else:
        response = _Stream(content, content_type=content_type)
    response["Content-Disposition"] = (
        content_disposition_header(True, name.stem[:120] + name.suffix[:20]) or ""
    )
    return response
