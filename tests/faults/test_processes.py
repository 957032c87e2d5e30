"""`phaseline demo` as a whole: starting, stopping, and each of its processes failing in mid-batch."""

import json
import socket
import stat
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

from runtime.opcua.demo_files import load_memory
from tests.fixtures.stack import ROOT, Stack, ended, frozen, phaseline, plant_memory, wait_for

pytestmark = pytest.mark.stack
ENDLESS_S = 3600


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    stack = Stack(tmp_path_factory.mktemp("faulty") / "data").start()
    yield stack
    stack.kill()


@pytest.fixture
def demo(faulty):
    """Not the shared one, as these tests break it. Each finds it running, whole and with no batch."""
    if faulty.process.poll() is not None:
        faulty.start()
    healthy(faulty)
    operator = faulty.api("operator")
    for batch in operator.all("runs/", kind="recipe", status="running"):
        operator.command(batch["id"], "Abort")
        operator.until(batch["id"], status="finished")
    return faulty


def healthy(demo):
    wait_for(lambda: demo.api(None).get(f"{demo.url}healthz").json()["status"] == "ok", "all parts")


def starts(demo):
    """As the plant itself has counted them."""
    memory = plant_memory(demo.data / "plant")
    return {phase: sum(memory[f"R{n}.{phase}.Starts"] for n in (1, 2)) for phase in ("Fill", "Heat", "Stir")}


def stirring(operator, seconds=8):
    batch = operator.batch()
    operator.set_value(batch, "fill", Amount=50)
    operator.set_value(batch, "stir", Duration=seconds)
    assert operator.command(batch, "Start")["status"] == "done"

    def waits():
        return [each for each in operator.read(f"batches/{batch}/")["waiting"] if each["step"] == "Stir"]

    wait_for(lambda: "reaches" in json.dumps(waits()), waits)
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
    expect(good.first).to_be_visible()
    batch = stirring(operator)
    assert operator.command(batch, "Hold")["status"] == "done"
    operator.until(batch, state="Held")
    expect(reactor.first).to_be_visible()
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
    expect(page.locator("[data-quality=good]").first).to_be_visible()
    batch = stirring(operator)
    with frozen(demo.child("redis")):
        assert operator.command(batch, "Hold")["status"] == "done"
        operator.until(batch, state="Held")
    assert starts(demo)["Stir"] == before["Stir"] + 1  # The plant has saved it, and so cannot forget it.
    assert operator.command(batch, "Restart")["status"] == "done"
    parts = [demo.child(name) for name in ("redis", "web", "plant", "reports")]
    for part in parts:
        part.kill()
    wait_for(lambda: all(map(ended, parts)))
    healthy(demo)
    finish(operator, batch)
    assert starts(demo) == {phase: count + 1 for phase, count in before.items()}
    expect(page.get_by_test_id("loss-banner")).to_be_empty()
    expect(page.get_by_text(operator.read(f"batches/{batch}/")["name"], exact=True)).to_have_count(0)
    expect(page.locator("[data-quality=good]").first).to_be_visible()


@pytest.mark.covers("REC-8")
def test_when_no_file_can_be_written_a_start_is_refused_and_an_abort_still_reaches_the_plant(demo):
    operator = demo.api("operator")
    waiting, batch = operator.batch(), stirring(operator, ENDLESS_S)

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
        # Left alone, the phase would go on, or hold by its watchdog.
        wait_for(lambda: load_memory(demo.data / "plant")[f"R{reactor}.Stir.state"] in ("Aborted", "Idle"))
    finally:
        for process in writers:
            with suppress(psutil.NoSuchProcess):  # One that was only starting gives up, and is started again.
                process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
    operator.until(batch, state="Aborted")
    given = [each for each in operator.all("events/", batch=batch) if each["action"] == "command.given"]
    assert [(each["data"]["command"], each["actor"]) for each in given[-2:]] == [
        ("Start", "operator"),
        ("Abort", "operator"),
    ]


@pytest.mark.covers("REC-14")
def test_a_backup_taken_in_mid_batch_restores_and_drives_nothing_until_told(demo, tmp_path):
    operator = demo.api("operator")
    batch = stirring(operator, ENDLESS_S)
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
    accounts, batch = demo.accounts, stirring(demo.api("operator"), ENDLESS_S)
    assert stat.S_IMODE((demo.data / "demo-accounts.json").stat().st_mode) == 0o600
    children = psutil.Process(demo.process.pid).children(recursive=True)
    assert demo.stop() == 0
    assert not [child for child in children if child.is_running()]
    again = Stack(demo.data, command=ROOT / "scripts/demo", program=()).start()  # As the README has it.
    try:
        assert again.accounts == accounts
        assert "Stir" in again.api("operator").until(batch, state="Paused")["active"]
        children = psutil.Process(again.process.pid).children(recursive=True)
    finally:
        again.kill()
    wait_for(lambda: all(map(ended, children)), "the children to end")
