"""Writing BatchML V0401. Its files are recognised and read as any other BatchML."""

from dataclasses import replace
from functools import partial

from runtime.formats import batchml
from runtime.formats.batchml.files import write

FORMAT = replace(
    batchml.FORMAT,
    name="batchml-v0401",
    title="BatchML V0401",
    recognises=lambda source: False,
    write=partial(write, namespace="http://www.wbf.org/xml/B2MML-V0401"),
)
