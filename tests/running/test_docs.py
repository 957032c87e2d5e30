"""The manual's commands run, and its links lead somewhere."""

import re
import shlex

from tests.fixtures.stack import ROOT, phaseline

PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]


def test_every_command_on_an_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    command = re.compile(r"^(?:\.venv/bin/)?phaseline ((?:check|simulate) examples/.*)$", re.MULTILINE)
    lines = {line for page in PAGES for line in command.findall(page.read_text().replace("\\\n", " "))}
    assert len(lines) >= 2
    assert [line for line in sorted(lines) if phaseline(*shlex.split(line, comments=True)).returncode] == []


def test_every_link_leads_to_a_file():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!http|#)([^)#\s]+)", page.read_text())
    ]
    assert [f"{page.name}: {link}" for page, link in links if not (page.parent / link).exists()] == []
