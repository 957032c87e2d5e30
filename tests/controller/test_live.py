"""The demo's own controller, with a real worker, OPC UA and browser. Each test leaves it running."""

import pytest
from playwright.sync_api import expect

from tests.fixtures.stack import wait_for

ENDLESS = "WHILE SetPoint = 13.0 DO END_WHILE;\nPump :="


@pytest.fixture
def utilities(demo):
    engineer = demo.api("engineer")
    [controller] = [each for each in engineer.all("controllers/") if each["name"] == "Utilities"]
    run = engineer.read(f"controllers/{controller['id']}/panel/")["run"]
    engineer.until(run, state="RUN")
    yield controller["id"], run
    engineer.create(f"controllers/{controller['id']}/unforce/", {"tags": ["HW.Temperature"]})
    engineer.create(f"controllers/{controller['id']}/modify/", {"values": {"HW.SetPoint": 65}})
    engineer.command(run, "Select", position="RUN-P")
    engineer.until(run, state="RUN")


def download_with_a_loop(demo, run):
    engineer, approver = demo.api("engineer"), demo.accounts["approver"]
    draft = engineer.create(f"documents/{engineer.read(f'runs/{run}/')['version']}/new-version/", {})
    content, url = draft["content"], f"documents/{draft['id']}/"
    content["source"] = content["source"].replace("Pump :=", ENDLESS, 1)
    saved = engineer.put(url, json={"content": content}, headers={"If-Match": str(draft["edition"])})
    assert saved.ok, saved.text
    submitted = engineer.create(f"{url}submit/", {"note": "A loop that never ends"})
    return draft["id"], {
        "username": "approver",
        "password": approver["password"],
        "content_hash": submitted["content_hash"],
    }


@pytest.mark.covers("CTL-6", "CTL-15", "CTL-24", "CTL-29")
def test_an_endless_loop_stops_only_its_own_controller(demo, page_as, utilities):
    controller, run = utilities
    engineer = demo.api("engineer")
    version, signature = download_with_a_loop(demo, run)
    approver = page_as("approver", "/healthz").context
    token = next(each["value"] for each in approver.cookies() if "csrf" in each["name"])
    signed = approver.request.post(
        f"/api/v1/documents/{version}/approve/", data=signature, headers={"X-CSRFToken": token}
    )
    assert signed.ok, signed.text()
    engineer.create(f"runs/{run}/update/", {"version": version})
    engineer.until(run, version=version, state="RUN")
    page = page_as("engineer", f"/panels/{controller}?tab=watch")
    pump = page.get_by_role("row").filter(has_text="HW.Pump")
    expect(pump).to_contain_text("On")

    engineer.create(f"controllers/{controller}/modify/", {"values": {"HW.SetPoint": 13}})

    expect(page.get_by_role("status", name="Mode")).to_have_text("STOP")
    expect(pump).to_contain_text("Off")
    expect(page.get_by_role("row").filter(has_text="HW.Steam")).to_contain_text("REAL0 %")
    page.get_by_role("tab", name="Panel").click()
    expect(page.get_by_role("img", name="INTF: on")).to_be_visible()
    expect(page.get_by_role("table", name="Diagnostic buffer")).to_contain_text("watchdog's 2000 ms in MAIN")
    others = [each["mode"] for each in engineer.all("controllers/") if each["id"] != controller]
    assert set(others) == {"RUN"}
    takeovers = [
        each for each in engineer.read(f"controllers/{controller}/buffer/") if each["event_id"] <= 105
    ]
    assert takeovers[0]["text"].startswith("RUN to STOP")

    engineer.create(f"controllers/{controller}/modify/", {"values": {"HW.SetPoint": 65}})
    page.get_by_role("button", name="RUN-P", exact=True).click()
    expect(page.get_by_role("status", name="Mode")).to_have_text("RUN")


@pytest.mark.covers("CTL-7", "CTL-64")
def test_an_engineer_forces_a_tag_and_steps_through_the_program(demo, page_as, utilities):
    controller, run = utilities
    page = page_as("engineer", f"/panels/{controller}?tab=watch")
    page.get_by_role("button", name="Force HW.Temperature").click()
    page.get_by_role("dialog").get_by_label("Value").fill("12.5")
    page.get_by_label("Reason").fill("Sensor under repair")
    page.get_by_role("dialog").get_by_role("button", name="Force").click()
    expect(page.get_by_role("link", name="1 tag is forced on Utilities")).to_be_visible()

    page.get_by_role("button", name="New table").click()
    page.get_by_role("dialog").get_by_label("Name").fill("Loop")
    page.get_by_role("button", name="Save").click()
    page.get_by_placeholder("Add a variable").fill("Gain")
    page.get_by_role("option", name="TemperatureLoop.Gain").click()
    page.get_by_role("button", name="Modify TemperatureLoop.Gain").click()
    page.get_by_role("dialog").get_by_label("Value").fill("5.5")
    page.keyboard.press("Enter")
    expect(page.get_by_role("row").filter(has_text="Gain")).to_contain_text("5.5")

    page.get_by_role("tab", name="Tuning").click()
    expect(page.get_by_role("img", name="Scans by cycle time")).to_be_visible()
    page.get_by_role("tab", name="Program").click()
    line = page.locator(".cm-line").filter(has_text="Settled(IN")
    expect(line).to_contain_text("12.5 forced")
    line.click()
    page.keyboard.press("F9")
    page.get_by_role("button", name="Set breakpoint").click()
    expect(page.locator(".cm-halted")).to_contain_text("Settled(IN")
    page.get_by_role("button", name="Step", exact=True).click()
    expect(page.locator(".cm-halted")).to_contain_text("Ready")
    page.get_by_role("button", name="Clear breakpoints").click()
    expect(page.get_by_role("button", name="Clear breakpoints")).to_be_disabled()
    page.get_by_role("button", name="Resume").click()
    wait_for(lambda: demo.api("viewer").read(f"runs/{run}/")["state"] == "RUN")


def test_the_editor_completes_names_and_marks_errors_while_typing(demo, page_as):
    draft = demo.api("engineer").create("documents/", {"kind": "program", "name": "Typed in the browser"})
    page = page_as("engineer", f"/documents/{draft['id']}")
    page.locator(".cm-line").filter(has_text="Scans := Scans").click()
    page.keyboard.press("End")
    page.keyboard.type(" Sca")
    expect(page.get_by_role("option", name="Scans")).to_be_visible()
    page.get_by_role("option", name="Scans").click()
    page.keyboard.type(" := TRUE;")
    expect(page.locator(".cm-lintRange-error")).to_have_text("TRUE")
    expect(page.get_by_text("Line 5: The value for Scans must be")).to_be_visible()


@pytest.mark.covers("CTL-71", "CTL-72")
def test_an_archive_is_saved_and_restored_behind_the_password(demo, page_as, utilities):
    controller, run = utilities
    engineer, route = demo.api("engineer"), f"controllers/{controller}/protection/"
    engineer.command(run, "Select", position="STOP")
    engineer.until(run, state="STOP")
    page = page_as("engineer", f"/panels/{controller}?tab=service")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Archive", exact=True).click()
    secret = {"new_password": "open", "new_password_again": "open"}
    engineer.create(route, {"level": "password", "password": "", **secret})
    try:
        page.get_by_label("Archive file").set_input_files(saved.value.path())
        page.get_by_role("dialog").get_by_role("button", name="Restore").click()
        page.get_by_role("textbox", name="Password").fill("open")
        page.get_by_role("button", name="Continue").click()
        expect(page.get_by_text("The archive is restored.")).to_be_visible()
    finally:
        engineer.create(route, {"level": "none", "password": "open", **dict.fromkeys(secret, "")})
