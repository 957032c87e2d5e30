import contextlib
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runtime.core.diff import describe
from runtime.core.findings import BadInput, errors
from runtime.engines.kinds import Context
from runtime.engines.steps.kind import KIND
from runtime.engines.steps.model import Settings, StepAlias
from runtime.engines.steps.templates import SECTIONS, follow_template, merge
from runtime.formats import registry, seq_prg
from runtime.formats.base import Source
from runtime.simulation.scenario import Playback, parse_scenario
from tests.steps.programs import program, step

EXAMPLES = Path(__file__).parents[2] / "examples" / "step-programs"
TANK = (EXAMPLES / "tank.xml").read_text(encoding="utf-8")
FILL = "TDS!00:00:00:02|Full"
JUMP = "--S!00:00:05:00|"


def read(content):
    return registry.read(Source(content.encode() if isinstance(content, str) else content))


def findings(content):
    try:
        return registry.check(read(content))
    except BadInput as failure:
        return failure.findings


def repeated(template, count):
    return "".join(template.replace("#", str(number)) for number in range(count))


@pytest.mark.covers("STP-4", "STP-5", "STP-6", "STP-82", "STP-83", "STP-89")
@pytest.mark.parametrize(
    ("code", "old", "new"),
    [
        (2000, "</STEPS>", ""),
        (2000, "<SEQ_PRG>", "<!DOCTYPE SEQ_PRG><SEQ_PRG>"),
        (2002, "utf-8", "no-such-encoding"),
        (2003, "SEQ_PRG", "seq_prg"),
        (2003, "SEQ_PRG", "PROGRAM"),
        (2003, 'value="Start"', 'value="hold"'),
        (2003, 'Failover value="0"', 'Failover value="yes"'),
        (2004, 'name="Tank"', 'name="Tank!"'),
        (2004, "</STEPS>", repeated('<STEP name="S#" stepcondition="111!00:00:00:00|"/>', 998) + "</STEPS>"),
        (2005, "</ALIASES>", repeated('<ALIAS name="A#" attr="T.A"/>', 996) + "</ALIASES>"),
        (2006, 'name="Message" value', 'name="INLET" value'),
        (2006, 'name="Message" value', "value"),
        (2007, FILL, "tAM!00:00:00:02|Full"),
        (2007, FILL, "TDS?00:00:00:02|Full"),
        (2007, FILL, "--R!99:99:00:02|Full"),
        (2008, 'name="Stir"', ""),
        (2009, FILL, "TDX!00:00:02|"),
        (2010, 'name="Stir"', 'name="12"'),
        (2010, 'name="Stir"', f'name="{"x" * 33}"'),
        (2011, 'name="Stir"', 'name="FILL"'),
        (2012, 'stepname="Drain"', 'stepname="Nowhere"'),
        (2013, 'stepname="Drain"', 'stepname=""'),
        (2014, f'stepcondition="{FILL}"', ""),
        (2015, FILL, "TDS!00:00:00:02|"),
        (2016, JUMP, "T--!00:00:00:00|"),
        (2017, FILL, FILL + "er"),
        (2018, JUMP, "T--!00:00:00:00|Leak"),
        (2019, FILL, "TDS!00:24:00:00|Full"),
        (2019, FILL, "TOW!07:00:00:00|Full"),
        (2019, FILL, "TOM!31:00:00:00|Full"),
        (2020, FILL, "XDZ?99:99:00:02|Full"),
        (2021, 'StepInitial="Fill"', 'StepInitial="Go"'),
        (2022, 'StepFinal="Drain"', 'StepFinal="End"'),
        (2023, "</ALIASES>", '<ALIAS attr="T.A"/></ALIASES>'),
        (2024, "</ALIASES>", '<ALIAS name="TRUE" attr="T.A"/></ALIASES>'),
        (2025, "</ALIASES>", '<ALIAS name="full" attr="T.A"/></ALIASES>'),
        (2026, "Tank.High", "Tank..High"),
        (2027, 'name="Message" value', 'name="Note" value'),
        (2028, 'value="62.5"', 'value="0x3E"'),
    ],
    ids=lambda value: str(value)[:24],
)
def test_each_fault_has_its_number(code, old, new):
    assert old in TANK
    assert [each.code for each in errors(findings(TANK.replace(old, new)))] == [code]


@pytest.mark.covers("STP-6", "STP-89")
def test_limits_on_outputs_and_a_program_without_steps():
    many = " ".join(f"A{number}=1" for number in range(250))
    steps = [step(f"S{number}", entry=many) for number in range(40)]
    assert KIND.validate(program(*steps), Context()) == []
    crowded = program(*steps[1:], step("Last", entry=many, exit="A0=1"))
    assert [each.code for each in KIND.validate(crowded, Context())] == [2004, 2006]
    assert [each.code for each in findings("<SEQ_PRG><STEPS/></SEQ_PRG>")] == [2004]


@pytest.mark.covers("STP-89")
def test_a_text_that_xml_cannot_hold_fails_the_save():
    with pytest.raises(BadInput) as failure:
        seq_prg.to_xml(program(step("A"), description="\x00"))
    assert failure.value.findings[0].code == 2001


@pytest.mark.covers("STP-89", "STP-91")
def test_a_bad_file_lists_every_fault_in_file_order():
    bad = TANK.replace('"Stir"', '"Fill"').replace(FILL, "T").replace('"Start"', '"start"')
    with pytest.raises(BadInput) as failure:
        read(bad.replace('StepFinal="Drain"', 'StepFinal="End"'))
    assert [(each.code, each.where) for each in failure.value.findings] == [
        (2022, "line 3, program"),
        (2009, "line 4, step 1 (Fill), step condition"),
        (2011, "line 13, step 2 (Fill)"),
        (2003, "line 38, settings"),
    ]


@pytest.mark.covers("STP-88", "STP-90", "STP-91")
def test_an_unfinished_program_is_read_as_a_draft():
    bundle = read('<SEQ_PRG><STEPS><STEP name="A" stepcondition="TDS!00:99:00:00|Full"/></STEPS></SEQ_PRG>')
    assert bundle.documents[0].aliases == (StepAlias(name="Full"),)
    assert [(each.severity, each.code) for each in registry.check(bundle)] == [
        ("warning", 2017),
        ("error", 2019),
        ("warning", "unbound-alias"),
    ]


@pytest.mark.covers("STP-81", "STP-82", "STP-84", "STP-86", "STP-87")
@pytest.mark.parametrize(
    "content",
    [
        TANK.encode("utf-8-sig"),
        TANK.encode("utf-16"),
        TANK.replace("utf-8", "utf-16").encode("utf-16-be"),
        TANK.replace("\n", "\r\n"),
        TANK.replace(JUMP, "--S!00:00:05:00 |").replace("000|00:00:00:00|", "000 | 00:00:00:00 | "),
        TANK.replace(' jumpcondition="000|00:00:00:00|" jumptostepname=""', ' NUMBER="9"'),
        TANK.replace("ALIAS name", "ALIAS NAME").replace(" stepcondition", " STEPCONDITION"),
        TANK.replace("HaltOnOutputError", "HaltOnError"),
        TANK.replace("&quot;", '"'),
        seq_prg.to_xml(read(TANK).documents[0]),
    ],
    ids=range(10),
)
def test_the_same_program_however_it_is_saved(content):
    assert read(content).documents == read(TANK).documents


@pytest.mark.covers("STP-80", "STP-85")
def test_unknown_names_are_ignored_with_a_warning():
    bundle = read(TANK.replace("InitialCommand", "initialcommand").replace("comment=", "Comment="))
    assert bundle.documents[0].settings == Settings()
    assert [each.where for each in bundle.findings] == ["line 3", "line 38"]


@pytest.mark.covers("STP-79", "STP-86")
def test_the_manuals_sample_imports(samples):
    bundle = read((samples / "step-programs" / "manual-1.xml").read_bytes())
    assert not errors(registry.check(bundle))
    steps = bundle.documents[0].steps
    assert [each.exit[-1].value for each in steps[:3]] == [
        '"Hello World"',
        '"10/24/2006 10:30:00 AM"',
        '"00:01:30.000"',
    ]


def test_the_example_meets_its_scenario():
    bundle = read(TANK)
    scenario = parse_scenario(json.loads((EXAMPLES / "tank.scenario.json").read_text()))
    playback = Playback.of(bundle.documents[0], bundle.context, scenario)
    assert list(playback.play())[-1].state == "StoppedComplete"
    assert playback.failures == []


@settings(max_examples=200)
@given(st.integers(0, len(TANK)), st.integers(0, 30), st.text('<>"|!:&/ 0aT\x00é', max_size=4))
def test_a_damaged_file_is_refused_or_survives_a_round_trip(start, length, junk):
    with contextlib.suppress(BadInput):
        (document,) = read(TANK[:start] + junk + TANK[start + length :]).documents
        assert read(seq_prg.to_xml(document)).documents == [document]


def test_a_diff_speaks_plain_words():
    old, new = (read(text).documents[0] for text in (TANK, TANK.replace(FILL, "tDS!00:00:01:00|Full")))
    assert [describe(each) for each in KIND.diff(old, new)] == [
        "step Fill, step condition: changed from 2 s after Full is true to 1 min after Full turns true"
    ]


@pytest.mark.covers("STP-71")
def test_locked_parts_follow_the_template():
    template = program(step("Locked"), name="Base", locks=["program", "auto_resume"], auto_resume=True)
    derived = program(step("Own"), template="Base", halt_on_output_error=False)
    context = Context(documents=(template,))
    frozen = KIND.freeze(derived, context)
    assert (frozen.steps, frozen.locks) == (template.steps, template.locks)
    assert (frozen.settings.auto_resume, frozen.settings.halt_on_output_error) == (True, False)
    assert [each.code for each in KIND.validate(derived, context)] == ["locked"]
    assert [each.code for each in KIND.validate(derived, Context())] == ["template"]
    with pytest.raises(BadInput, match="derive from itself"):
        follow_template(derived, Context(documents=(template.model_copy(update={"template": "Test"}),)))


@pytest.mark.covers("STP-67", "STP-71", "STP-72", "STP-73")
def test_a_merge_respects_locks():
    old, new = program(step("A", entry="V=1")), program(step("B", entry="W=1"), initial_command="Hold")
    merged = merge(old, new, ["steps", "settings"], ["program"])
    assert (merged.program.steps, merged.program.settings, merged.skipped) == (
        old.steps,
        new.settings,
        ["program"],
    )
    with pytest.raises(BadInput, match="locked program needs V"):
        merge(old, new, SECTIONS, ["program"])
    with pytest.raises(BadInput, match="locked alias list lacks W"):
        merge(old, new, SECTIONS, ["aliases"])
