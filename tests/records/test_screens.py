"""One batch through the real processes, then its alarm, log, trends and review in a real browser."""

import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.fixtures.stack import phaseline

ODD = '=<b>"Größe"</b> Реактор 反应釜'


@pytest.mark.covers("UI-10", "UI-12", "UI-2", "REC-12", "REC-13", "REC-15", "REC-25", "REC-5")
def test_from_an_alarm_to_a_signed_record(demo, page_as):
    operator, engineer = demo.api("operator"), demo.api("engineer")
    rule = {"trigger": "above", "limit": 20, "message": ODD, "priority": 0}
    rules = [engineer.create("limit-alarms/", rule | {"tag": tag}) for tag in ("R1.Level", "R2.Level")]
    try:
        batch = operator.batch(name=ODD)
        page = page_as("operator", f"/runs/{batch}")
        banner = page.get_by_role("region", name="Alarms")
        banner.get_by_role("button", name="Horn at this station").click()
        operator.command(batch, "Start")
        expect(banner).to_contain_text(f"Urgent{ODD}")
        banner.get_by_role("button", name="Silence").click()
        [alarm] = operator.all("alarms/", run=batch)
        assert not alarm["acknowledged"]

        page.get_by_role("button", name="Demo operator").click()
        page.get_by_role("menuitem", name="Lock the screen").click()
        expect(page.get_by_role("button", name="Unlock")).to_be_visible()
        banner.get_by_role("button", name="Acknowledge", exact=True).click()
        expect(page.get_by_text("Unlock it with your password")).to_be_visible()
        page.get_by_role("button", name="Unlock").click()
        page.get_by_label("Password", exact=True).fill(demo.accounts["operator"]["password"])
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_be_hidden()
        banner.get_by_role("button", name="Acknowledge", exact=True).click()

        page.get_by_role("tab", name="Events").click()
        expect(page.get_by_role("row").filter(has_text="Alarm acknowledged")).to_contain_text(ODD)
        operator.until(batch, state="Complete")
    finally:
        for each in rules:
            engineer.delete(f"limit-alarms/{each['id']}/")
    page.get_by_role("button", name="Export").click()
    with page.expect_download() as export:
        page.get_by_role("menuitem", name="CSV").click()
    assert "alarm.acknowledged" in export.value.path().read_text(encoding="utf-8")
    page.get_by_role("tab", name="Trends").click()
    page.get_by_role("button", name="Show as a table").first.click()
    expect(page.get_by_role("table", name="Values")).to_contain_text("150 l")
    page.close()

    page = page_as("reviewer", f"/runs/{batch}?tab=record")
    expect(page.get_by_role("button", name="Sign off")).to_be_disabled()
    page.get_by_role("row").filter(has_text="Alarm raised").get_by_role("button", name="Review").click()
    page.get_by_label("What it means for the batch").fill("Expected\nwhile filling")
    page.get_by_role("button", name="Mark as reviewed").click()
    page.get_by_role("button", name="Sign off").click()
    signed = page.get_by_role("dialog").locator("code").inner_text()
    page.get_by_label("User ID").fill("reviewer")
    page.get_by_label("Password", exact=True).fill(demo.accounts["reviewer"]["password"])
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.get_by_text("Reviewed and signed off: Demo reviewer")).to_contain_text(signed)
    with page.expect_download() as record:
        page.get_by_role("button", name="PDF").click()
    text = "".join(
        each.extract_text() for each in PdfReader(io.BytesIO(record.value.path().read_bytes())).pages
    )
    assert [
        each for each in (ODD, "Signed off", "Expected\nwhile filling", ".Level [l]") if each not in text
    ] == []
    assert phaseline("audit", "verify", "--data", demo.data).returncode == 0
