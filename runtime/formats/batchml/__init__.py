"""BatchML master recipes. Every version is read; this format writes V0700."""

from functools import partial

from runtime.formats.base import Format, Source
from runtime.formats.batchml.files import OTHER_ROOTS, ROOTS, read, write
from runtime.formats.text import xml_root

V0700 = "http://www.mesa.org/xml/B2MML"


def recognises(source: Source) -> bool:
    return xml_root(source.data) in (*ROOTS, *OTHER_ROOTS)


FORMAT = Format(
    "batchml",
    "BatchML",
    (".xml",),
    ("recipe",),
    recognises,
    read,
    partial(write, namespace=V0700),
    signed=True,
)
