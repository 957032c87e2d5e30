"""What the README and the manual tell a reader to type, and where they point."""

import re
import shlex

import click
import pytest

from portal.cli import phaseline as commands
from tests.fixtures.stack import ROOT, phaseline

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
TYPED = sorted(
    {
        shlex.join(shlex.split(line, comments=True))
        for page in PAGES
        for line in re.findall(r"^[\w./]*phaseline (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    }
)


@pytest.mark.parametrize("typed", [each for each in TYPED if "examples/" in each])
def test_a_command_on_the_examples_succeeds(typed, monkeypatch):
    monkeypatch.chdir(ROOT)
    done = phaseline(*shlex.split(typed))
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout


@pytest.mark.parametrize("typed", [each for each in TYPED if "examples/" not in each])
def test_any_other_command_exists_with_its_options(typed):
    command, words = commands, shlex.split(typed)
    while isinstance(command, click.Group):
        command = command.get_command(None, words.pop(0))
    known = {option for parameter in command.params for option in parameter.opts}
    assert {word for word in words if word.startswith("--")} <= known


def test_the_reference_names_every_command_and_setting():
    reference = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    sources = " ".join(path.read_text(encoding="utf-8") for path in ROOT.glob("portal/**/*.py"))
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in commands.list_commands(None) if name not in reference] == []
    assert {name for name in re.findall(r'"(PHASELINE_\w+)"', sources) if name not in manual} == set()


def test_every_link_and_script_is_there():
    missing = []
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        links = re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
        missing += [(page.name, each) for each in links if not (page.parent / each).exists()]
        scripts = re.findall(r"(?<![\w/])scripts/\w+(?:\.py)?", text)
        missing += [(page.name, each) for each in scripts if not (ROOT / each).exists()]
    assert missing == []
