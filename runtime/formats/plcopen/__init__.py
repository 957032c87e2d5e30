"""PLCopen TC6 XML, versions 1 to 2.01, with the additions of CODESYS and TwinCAT."""

from runtime.formats.base import Bundle, Export, Format, Source
from runtime.formats.iec_text.exporting import export
from runtime.formats.plcopen.reader import read
from runtime.formats.plcopen.writer import to_bytes
from runtime.formats.text import xml_root


def recognises(source: Source) -> bool:
    return xml_root(source.data) == "project"


def write(bundle: Bundle) -> Export:
    return export(bundle, to_bytes, read)


FORMAT = Format("plcopen", "PLCopen XML", (".xml",), ("chart", "program"), recognises, read, write)
