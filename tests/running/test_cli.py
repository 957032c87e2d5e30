"""The commands that work on files."""

import json
import sys

import pytest
from lxml import etree

from portal.cli import main
from tests.running.sequences import XML

STORY = [
    {"scan": 2, "command": "Start"},
    {"scan": 4, "set": {"full": True}},
    {"scan": 5, "expect": {"state": "Running", "active": ["Drain"], "values": {"Valve": 2}}},
]


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "filling.xml").write_text(XML)

    def call(*arguments, **files):
        for name, content in files.items():
            (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        monkeypatch.setattr(sys, "argv", ["phaseline", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return call


def test_check_gives_one_line_a_file_and_goes_on_after_a_bad_one(cli):
    code, out, _ = cli(
        "check",
        "--json",
        "missing",
        "deep",
        "empty",
        "filling.xml",
        deep='{"a":' * 300 + "1" + "}" * 300,
        empty=" ",
    )
    *bad, good = map(json.loads, out.splitlines())
    assert code == 1
    assert [each["findings"][0]["code"] for each in bad] == ["unreadable", "nesting-limit", "empty-file"]
    assert (good["format"], good["documents"][0]["name"], good["documents"][0]["steps"]) == (
        "seq-prg",
        "Filling",
        2,
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x" * (32 * 1024 * 1024 + 1), "limit of 32 MB"),
        ("<SEQ_PRG>" + "<a>" * 220 + "</a>" * 220 + "</SEQ_PRG>", "limit of 200"),
        ('<!DOCTYPE SEQ_PRG [<!ENTITY a "b">]><SEQ_PRG/>', "DOCTYPE"),
        ("<html/>", "root element <html>"),
    ],
    ids=["size", "nesting", "doctype", "foreign"],
)
def test_a_limit_is_refused_by_name(cli, content, words):
    code, out, _ = cli("check", "file", file=content)
    assert (code, words in out) == (1, True)


def test_convert_and_diff_agree_and_a_change_is_listed(cli):
    assert cli("convert", "filling.xml", "filling.json")[0] == 0
    assert cli("diff", "filling.xml", "filling.json")[:2] == (0, "No differences.\n")
    code, out, _ = cli("diff", "filling.json", "other", other=XML.replace('value="2"', 'value="3"'))
    assert (code, "Drain" in out) == (1, True)
    assert cli("convert", "filling.xml", "out", "--to", "papyrus")[0] == 2


def test_simulate_prints_each_scan_and_last_agrees_with_it(cli):
    scenario = {"cycle_ms": 1000, "scans": 5000, "stimuli": STORY}
    code, out, _ = cli("simulate", "filling.xml", "--scenario", "s", "--json", s=scenario)
    lines = out.splitlines()
    assert (code, len(lines), json.loads(lines[1])["writes"]) == (0, 5000, [["Valve", 1]])
    assert cli("simulate", "filling.xml", "--scenario", "s", "--json", "--last")[1].splitlines() == lines[-1:]


def test_a_failed_expectation_gives_code_1_and_shows_in_junit(cli, tmp_path):
    wrong = {"stimuli": [{"scan": 1, "expect": {"state": "Running"}}]}
    arguments = "simulate", "filling.xml", "--scenario", "good", "--scenario", "wrong", "--junit", "out.xml"
    code, _, err = cli(*arguments, good={"stimuli": STORY}, wrong=wrong)
    suite = etree.parse(tmp_path / "out.xml").getroot()
    assert (code, suite.get("tests"), suite.get("failures")) == (1, "2", "1")
    assert "scan 1: state is Stopped, expected Running" in err


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"stimuli": [{"scan": 3, "set": {"Nothing": 1}}]}, "scan 3: cannot set Nothing"),
        ({"stimuli": [{"scan": 1, "expekt": {}}]}, "'expekt' is unknown"),
        ({"scans": 1, "stimuli": [{"scan": 2, "expect": {}}]}, "after the last scan"),
        ({"zone": "../etc"}, "no time zone"),
        ("[1,", "line 1"),
    ],
)
def test_a_bad_scenario_is_named_by_its_place(cli, scenario, words):
    code, _, err = cli("simulate", "filling.xml", "--scenario", "s", s=scenario)
    assert (code, words in err) == (1, True), err
