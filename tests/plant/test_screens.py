"""The plant's screens in a browser, beyond the walk from a station to a batch."""

import pytest
from playwright.sync_api import expect


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


@pytest.mark.covers("PLT-1", "PLT-5", "BAT-11")
def test_a_phase_is_engineered_on_a_handshake_and_survives_anothers_save(demo, page_as):
    engineer = demo.api("engineer")
    controller = engineer.all("tags/", name="T1.Level")[0]["controller"]
    unit = engineer.create(
        "units/", {"name": "Spare tank", "controller": controller, "phases": [{"name": "Stir"}]}
    )
    path = f"units/{unit['id']}/"
    page = page_as("engineer", f"/units/{unit['id']}/phase?name=Stir")
    page.get_by_label("Carried out by").select_option("handshake")
    expect(page.get_by_role("list", name="Findings")).to_contain_text("command is bound to no plant tag")
    page.get_by_role("combobox", name="State", exact=True).fill("T1.Stir.Sta")
    page.get_by_role("option", name="T1.Stir.State", exact=True).click()
    button(page, "Codes and timing").click()
    page.get_by_label("Hold", exact=True).fill("44")
    button(page, "Done").click()

    theirs = engineer.patch(
        path, json={"phases": [{"name": "Stir", "description": "Theirs"}]}, headers={"If-Match": "1"}
    )
    assert theirs.ok
    button(page, "Keep mine, to save over theirs").click()
    button(page, "Save phase").click()
    button(page, "Copy Stir").click()
    page.get_by_label("Name of the copy").fill("Stir reactor")
    page.get_by_label("With 1").fill("R1.")
    page.get_by_role("dialog").get_by_role("button", name="Copy").click()
    expect(page.get_by_role("link", name="Stir reactor")).to_be_visible()

    first, copy = (each["handshake"] for each in engineer.read(path)["phases"])
    assert (first["signals"]["watchdog_echo"], first["custom"]["commands"]["Hold"]) == (
        "T1.Stir.WatchdogEcho",
        44,
    )
    assert copy["signals"]["command"] == "R1.Stir.Command"
    assert engineer.delete(path).ok


@pytest.mark.covers("PLT-6", "UI-4")
def test_a_fault_that_is_switched_on_shows_as_a_bad_value(page_as):
    faults, tags = page_as("supervisor", "/demo-faults"), page_as("viewer", "/tags?search=T1.Level")
    switch = faults.get_by_role("switch", name="T1: The level transmitter fails")
    row = tags.get_by_role("row", name="T1.Level")
    for failing in (True, False):
        expect(switch).to_be_enabled()
        switch.press("Space")
        expect(switch).to_be_checked(checked=failing)
        expect(row.get_by_text("Bad")).to_have_count(int(failing))
