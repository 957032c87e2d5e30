"""A small plant and a step program for it, for the tests of what all runs share."""

from runtime.engines.kinds import Context, RunSpec, kind_named
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.formats import registry
from runtime.formats.base import Source

XML = """<SEQ_PRG>
<STEPS name="Filling" StepInitial="Fill" StepFinal="Drain">
  <STEP name="Fill" stepcondition="T--!00:00:00:00|Full">
    <ONENTRY><OUT name="Valve" value="1"/></ONENTRY><ONEXIT><OUT name="Valve" value="0"/></ONEXIT>
  </STEP>
  <STEP name="Drain" stepcondition="--S!00:00:00:02|"><ONENTRY><OUT name="Valve" value="2"/></ONENTRY></STEP>
</STEPS>
<ALIASES><ALIAS name="Full" attr="Tank.Full"/><ALIAS name="Valve" attr="Tank.Valve"/></ALIASES>
</SEQ_PRG>"""


def filling():
    return registry.read(Source(XML.encode())).documents[0]


def plant(station=None):
    tags = (
        Tag(name="Tank.Full", type="BOOL", station=station),
        Tag(name="Tank.Valve", type="INT", station=station),
    )
    return Plant(tags=tags, units=(Unit(name="Tank"),))


def spec(run_id="1", station=None):
    return kind_named("step-program").prepare(
        RunSpec(run_id, f"Run {run_id}", filling(), Context(plant(station)), "Tank")
    )
