import re

import pytest
from playwright.sync_api import expect

from tests.charts.building import chart
from tests.fixtures.stack import wait_for


def confirm(page, name):
    page.get_by_role("dialog").get_by_role("button", name=name).click()


@pytest.mark.covers("CHT-71", "CHT-74", "CHT-76", "CHT-77", "CHT-79", "CHT-81")
def test_a_sensor_of_the_press_fails_and_is_mended(demo, page_as):
    supervisor = demo.api("supervisor")
    [press] = [each for each in supervisor.all("charts/") if each["name"] == "Powder press"]
    [tag] = supervisor.all("tags/", name="Press.Faults.DieSensor")

    def fault(on):
        supervisor.create(f"controllers/{tag['controller']}/modify/", {"values": {tag["name"]: on}})

    page = page_as("operator", "/charts")
    page.get_by_role("link", name="Powder press").click()
    panel = page.get_by_role("region", name="Operator panel")
    try:
        panel.get_by_role("button", name="Auto").click()
        fault(True)
        confirm(page, "Mode")
        step = page.locator("[data-element=LowerDie]")
        expect(step).to_have_attribute("data-severity", "error", timeout=40_000)
        red, green, _ = map(
            int, re.findall(r"\d+", step.evaluate("box => getComputedStyle(box).borderTopColor"))[:3]
        )
        assert red > 2 * green
        waited = page.get_by_role("list", name="T2 Die is down waits for")
        expect(waited).to_contain_text("Limit switch: die is down · Press.DieIsDown")
        expect(page.get_by_title("Charts with a timeout")).to_have_text("1")
        page.locator("[data-element=T2]").click()
        expect(page.get_by_role("img", name="Ready := DieIsDown FALSE")).to_be_visible()
        page.get_by_role("button", name="Back to the active steps").click()
        fault(False)
        expect(page.get_by_text("The cause is gone")).to_be_visible(timeout=20_000)
        expect(waited).to_be_visible()
        panel.get_by_role("button", name="Acknowledge").click()
        expect(step).not_to_have_attribute("data-active", "", timeout=20_000)
        wait_for(
            lambda: (
                "RaiseDie"
                in [
                    each["object"]
                    for each in supervisor.all("events/", run=press["id"], action="step.entered")
                ]
            )
        )
    finally:
        fault(False)
        supervisor.command(press["id"], "Stop")


@pytest.mark.covers("CHT-82", "CHT-83", "CHT-84", "CHT-85", "CHT-86", "CHT-88")
def test_drawing_a_chart(demo, page_as):
    engineer = demo.api("engineer")
    version = engineer.create("documents/", {"kind": "chart", "name": "Drawn by a test"})["id"]
    page = page_as("engineer", f"/documents/{version}")

    def click(name):
        page.get_by_role("button", name=name).click()

    click("Initial step S1 Start")
    click("Insert a step and a transition")
    page.get_by_label("Title").fill("Fill the tank")
    click("Open a lane")
    click("Transition T1")
    expect(page.get_by_text("closes onto a transition below it")).to_be_visible()
    click("Transition T2")
    click("Copy the contents")
    page.get_by_role("button", name="Cancel").click()
    click("Step S2 Fill the tank")
    click("Copy the contents")
    page.get_by_placeholder("Click it, or type its number").press_sequentially("S3")
    page.keyboard.press("Enter")
    page.get_by_label("Find in the chart").fill("tank")
    expect(page.get_by_text("2 places found")).to_be_visible()
    page.get_by_role("button", name="Save", exact=True).click()
    saved = wait_for(
        lambda: (content := engineer.read(f"documents/{version}/")["content"])["steps"][1:] and content
    )
    assert [step["title"] for step in saved["steps"]] == ["", "Fill the tank", "Fill the tank"]
    assert [(len(each["sources"]), len(each["targets"])) for each in saved["transitions"]] == [(1, 2), (2, 0)]

    expect(page.get_by_text("Not saved")).to_be_hidden()
    page.goto(f"/documents/{version}?element={saved['steps'][1]['id']}")
    expect(page.get_by_label("Title")).not_to_be_editable()
    expect(page.get_by_role("button", name="Open a lane")).to_have_count(0)
    page.get_by_role("button", name="Edit", exact=True).click()
    expect(page.get_by_label("Title")).to_be_editable()


def release(demo, approver, draft, document):
    """`approver` is a browser's context, since a token cannot sign."""
    engineer, url = demo.api("engineer"), f"documents/{draft['id']}/"
    body, edition = {"content": document.to_json()}, {"If-Match": str(draft["edition"])}
    saved = engineer.put(url, json=body, headers=edition)
    assert saved.ok, saved.text
    signature = {
        "username": "approver",
        "password": demo.accounts["approver"]["password"],
        "content_hash": engineer.create(f"{url}submit/", {"note": "For a test"})["content_hash"],
    }
    token = next(each["value"] for each in approver.cookies() if "csrf" in each["name"])
    signed = approver.request.post(f"/api/v1/{url}approve/", data=signature, headers={"X-CSRFToken": token})
    assert signed.ok, signed.text()
    return draft["id"]


@pytest.mark.covers("CHT-57", "CHT-60", "CHT-79", "CHT-90")
def test_a_sub_chart_is_stuck_while_its_caller_changes_version(demo, page_as):
    engineer, supervisor = demo.api("engineer"), demo.api("supervisor")
    approver = page_as("approver", "/healthz").context

    def first(document):
        draft = engineer.create("documents/", {"kind": "chart", "name": document.name})
        return release(demo, approver, draft, document)

    def caller(title):
        steps = {"Dose": {"calls": "Dosing", "title": title}}
        return chart("Begin > Dose; Dose > Rest: Done; Rest > : FALSE", name="Make-up", steps=steps)

    stuck = {"Soak": {"monitoring_time": "T#100ms"}}
    first(chart("Open > Soak; Soak > : FALSE", name="Dosing", steps=stuck, options={"sub_chart": True}))
    version = first(caller("Dose"))
    [press] = supervisor.all("units/", name="Press")
    run = engineer.create("runs/", {"version": version, "controller": press["controller"]})["id"]
    try:
        supervisor.command(run, "Mode", mode="AUTO")
        page = page_as("supervisor", f"/runs/{run}")
        dose = page.locator("[data-element=Dose]")
        expect(dose).to_have_attribute("data-severity", "error")
        expect(page.get_by_role("region", name="S2 Soak")).to_contain_text("In the sub-chart Dosing")

        draft = engineer.create(f"documents/{version}/new-version/", {})
        later = release(demo, approver, draft, caller("Dose caustic"))
        engineer.create(f"runs/{run}/update/", {"version": later})
        expect(dose).to_contain_text("Dose caustic")
        expect(dose).to_have_attribute("data-severity", "error")

        page.get_by_role("button", name="Force on").click()
        expect(page.get_by_role("dialog")).to_contain_text("Dosing")
        confirm(page, "Force")
        supervisor.until(run, active=["Rest"])
    finally:
        supervisor.command(run, "Stop")
    supervisor.until(run, at_rest=True)
    assert engineer.command(run, "Remove")["status"] == "done"
