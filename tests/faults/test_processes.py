"""`phaseline demo` as a whole: starting, stopping, and each of its processes failing in mid-batch."""

import json
import socket
import stat
import time
from contextlib import contextmanager

import psutil
import pytest
import requests
from playwright.sync_api import expect

from runtime.opcua.demo_files import load_memory
from tests.fixtures.stack import Stack, phaseline, wait_for

pytestmark = pytest.mark.stack


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Not the shared one, as these tests break it."""
    with Stack(tmp_path_factory.mktemp("faulty") / "data") as stack:
        yield stack


@contextmanager
def frozen(process):
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def starts(demo):
    """As the plant itself has counted them."""
    time.sleep(1.2)  # It saves its memory once a second.
    memory = load_memory(demo.data / "plant")
    return {phase: sum(memory[f"R{n}.{phase}.Starts"] for n in (1, 2)) for phase in ("Fill", "Heat", "Stir")}


def stirring(operator):
    batch = operator.batch()
    assert operator.command(batch, "Start")["status"] == "done"
    wait_for(
        lambda: (
            "reaches"
            in json.dumps(
                [each for each in operator.read(f"batches/{batch}/")["waiting"] if each["step"] == "Stir"]
            )
        )
    )
    return batch


def finish(operator, batch):
    """Restart whatever a fault has held, as an operator would."""

    def complete():
        run = operator.read(f"batches/{batch}/")
        held = [wait["element"] for wait in run["waiting"] if wait["operator"]]
        if run["state"] == "Held":
            operator.command(batch, "Restart")
        elif held:
            operator.command(batch, "RestartPhase", elements=held)
        return run["state"] == "Complete"

    wait_for(complete, lambda: operator.read(f"batches/{batch}/"), 120)


@pytest.mark.covers("BAT-117", "BAT-118", "PLI-13", "REC-5")
def test_after_kill_9_of_the_engine_the_batch_is_held_at_its_step_and_nothing_starts_twice(demo, tmp_path):
    operator, before = demo.api("operator"), starts(demo)
    batch = stirring(operator)
    [pid] = {each["worker"]["pid"] for each in operator.all("controllers/")}
    psutil.Process(pid).kill()
    assert "Stir" in operator.until(batch, state="Held")["active"]
    assert operator.command(batch, "Restart")["status"] == "done"
    operator.until(batch, state="Complete")
    assert starts(demo) == {phase: count + 1 for phase, count in before.items()}
    assert phaseline("audit", "verify", "--data", demo.data).returncode == 0
    (tmp_path / "replay.json").write_bytes(operator.get(f"batches/{batch}/replay.json").content)
    assert "identical" in phaseline("replay", tmp_path / "replay.json").stdout


@pytest.mark.covers("UI-4", "UI-5")
def test_screens_name_each_lost_part_and_recover_unaided_while_the_batch_survives(demo, page_as):
    operator, before = demo.api("operator"), starts(demo)
    page = page_as("operator")
    good = page.locator("[data-quality=good]")
    reactor = page.locator("[data-busy]", has_text="Reactor").locator("[data-quality=good]")
    batch = stirring(operator)
    expect(reactor.first).to_be_visible()
    assert operator.command(batch, "Hold")["status"] == "done"
    operator.until(batch, state="Held")
    losses = {
        "plant": "station Demo plant is lost",
        "engine": "runtime of controller Demo cell is lost",
        "redis": "live feed is lost",
        "web": "server is lost",
    }
    for name, words in losses.items():
        with frozen(demo.child(name)):
            expect(page.get_by_test_id("loss-banner")).to_contain_text(words)
            expect(page.locator("[data-quality=stale]").first).to_contain_text("Stale")
            expect(reactor if name == "plant" else good).to_have_count(0)
        expect(page.get_by_test_id("loss-banner")).to_be_empty()
        expect(reactor.first).to_be_visible()
    finish(operator, batch)
    assert starts(demo) == {phase: count + 1 for phase, count in before.items()}


def test_a_hold_reaches_the_plant_without_redis_and_killed_parts_come_back(demo, page_as):
    operator, before = demo.api("operator"), starts(demo)
    page = page_as("operator")
    batch = stirring(operator)
    with frozen(demo.child("redis")):
        assert operator.command(batch, "Hold")["status"] == "done"
        operator.until(batch, state="Held")
    assert operator.command(batch, "Restart")["status"] == "done"
    for name in ("redis", "web", "plant", "reports"):
        demo.child(name).kill()
    operator.close()
    wait_for(lambda: requests.get(f"{demo.url}healthz", timeout=60).json()["status"] == "ok")
    finish(operator, batch)
    assert starts(demo) == {phase: count + 1 for phase, count in before.items()}
    expect(page.get_by_test_id("loss-banner")).to_be_empty()
    expect(page.get_by_text(operator.read(f"batches/{batch}/")["name"], exact=True)).to_have_count(0)
    expect(page.locator("[data-quality=good]").first).to_be_visible()


@pytest.mark.covers("REC-8")
def test_when_no_file_can_be_written_a_start_is_refused_and_an_abort_still_reaches_the_plant(demo):
    operator = demo.api("operator")
    waiting, batch = operator.batch(), stirring(operator)

    def turning():
        return [n for n in (1, 2) if load_memory(demo.data / "plant")[f"R{n}.Speed"] > 0]

    [reactor] = wait_for(turning)
    writers = [demo.child(name) for name in ("engine", "web", "reports")]
    unlimited = psutil.RLIM_INFINITY
    # To these processes, the disk is now full.
    for process in writers:
        process.rlimit(psutil.RLIMIT_FSIZE, (0, unlimited))
    try:
        assert operator.post(f"batches/{waiting}/commands/", json={"command": "Start"}).status_code == 503
        assert operator.post(f"batches/{batch}/commands/", json={"command": "Abort"}).status_code == 202
        # Left alone, the phase would complete, or hold by its watchdog.
        wait_for(lambda: load_memory(demo.data / "plant")[f"R{reactor}.Stir.state"] in ("Aborted", "Idle"))
    finally:
        for process in writers:
            process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
    operator.until(batch, state="Aborted")
    given = [each for each in operator.all("events/", batch=batch) if each["action"] == "command.given"]
    assert [(each["data"]["command"], each["actor"]) for each in given] == [
        ("Start", "operator"),
        ("Abort", "operator"),
    ]


@pytest.mark.covers("REC-14")
def test_a_backup_taken_in_mid_batch_restores_and_drives_nothing_until_told(demo, tmp_path):
    operator = demo.api("operator")
    batch = stirring(operator)
    assert phaseline("backup", tmp_path / "backup.zip", "--data", demo.data).returncode == 0
    operator.command(batch, "Abort")
    restored = phaseline("restore", tmp_path / "backup.zip", "--data", tmp_path / "copy")
    assert (restored.returncode, "intact" in restored.stdout) == (0, True), restored.stderr
    assert "not empty" in phaseline("restore", tmp_path / "backup.zip", "--data", tmp_path / "copy").stderr
    with Stack(tmp_path / "copy") as copy:
        administrator = copy.api("administrator")
        first, *_ = controllers = administrator.all("controllers/")
        assert {(each["parked"], each["worker"]) for each in controllers} == {(True, None)}
        assert administrator.read(f"batches/{batch}/")["name"] == operator.read(f"batches/{batch}/")["name"]
        administrator.create(f"controllers/{first['id']}/unpark/", {"reason": "The old system is off."})
        wait_for(lambda: administrator.read(f"controllers/{first['id']}/")["worker"])


def test_a_taken_port_or_folder_gets_one_sentence(demo, tmp_path):
    (tmp_path / "file").touch()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cases = {
            "it is in use": ("--data", tmp_path / "new", "--port", taken.getsockname()[1]),
            "Another Phaseline is running": ("--data", demo.data, "--port", 0),
            "Cannot write to": ("--data", tmp_path / "file" / "data", "--port", 0),
        }
        for words, arguments in cases.items():
            result = phaseline("serve", *arguments)
            assert (result.returncode, words in result.stderr, result.stderr.count("\n")) == (1, True, 1)


@pytest.mark.covers("BAT-116", "BAT-118", "REC-20")
def test_ctrl_c_leaves_no_process_and_a_second_start_keeps_everything(demo):
    accounts, batch = demo.accounts, stirring(demo.api("operator"))
    assert stat.S_IMODE((demo.data / "demo-accounts.json").stat().st_mode) == 0o600
    children = psutil.Process(demo.process.pid).children(recursive=True)
    assert demo.stop() == 0
    assert not [child for child in children if child.is_running()]
    demo.start()
    assert demo.accounts == accounts
    assert "Stir" in demo.api("operator").until(batch, state="Paused")["active"]

    children = psutil.Process(demo.process.pid).children(recursive=True)
    demo.process.kill()
    wait_for(
        lambda: (
            not [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE]
        )
    )
