"""Several machines' worth of processes on PostgreSQL."""

import subprocess
import sys
import time

import pytest

from tests.faults.cluster import Cluster
from tests.faults.dosing_hall import COUNT, DOSES
from tests.fixtures.stack import ROOT, clean_environment, frozen, phaseline, wait_for

ROUND = COUNT * len(DOSES), round(COUNT * sum(DOSES))


@pytest.fixture(scope="module")
def cluster(postgres, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster"), postgres.new_database()) as started:
        yield started.start()


def each_dose_once(cluster, before):
    assert cluster.dosed() == (before[0] + ROUND[0], before[1] + ROUND[1])


def dosing(cluster):
    wait_for(cluster.has_standby, "the standby")
    return cluster.dosed(), cluster.start_batches()


@pytest.mark.covers("CTL-9", "PLI-13", "SEQ-66")
def test_a_standby_takes_twenty_batches_over_after_kill_9_and_each_dose_is_made_once(cluster):
    before, batches = dosing(cluster)
    host = cluster.host_process()
    host.kill()
    wait_for(lambda: cluster.host_process().pid != host.pid, "the standby")
    cluster.add_worker()
    assert (
        cluster.finish(batches) < COUNT
    )  # Where the PLC proves that nothing was missed, a batch just goes on.
    each_dose_once(cluster, before)


def test_a_frozen_host_a_frozen_database_and_a_killed_one_lose_nothing(cluster, postgres):
    before, batches = dosing(cluster)
    host = cluster.host_process()
    with frozen(host):
        wait_for(lambda: cluster.host_process().pid != host.pid, "the standby")
    with postgres.frozen():
        time.sleep(3)  # Longer than the lease.
    postgres.kill_and_restart()
    cluster.finish(batches)
    each_dose_once(cluster, before)
    verified = phaseline("audit", "verify", env=cluster.settings)
    assert verified.returncode == 0, verified.stdout


def test_a_drained_worker_hands_over_and_the_last_one_cannot_be_drained(cluster):
    wait_for(cluster.has_standby, "the standby")
    administrator, first = cluster.api["administrator"], wait_for(cluster.host)
    administrator.create(f"workers/{first['id']}/drain/", {})
    second = wait_for(lambda: (now := cluster.host()) and now["id"] != first["id"] and now, "the hand-over")
    assert administrator.post(f"workers/{second['id']}/drain/").status_code == 409


@pytest.mark.covers("REC-14")
def test_an_install_moves_between_postgresql_and_sqlite_with_its_journal_intact(cluster, postgres, tmp_path):
    assert phaseline("backup", tmp_path / "from-postgres.zip", env=cluster.settings).returncode == 0
    first = phaseline("restore", tmp_path / "from-postgres.zip", "--data", tmp_path / "sqlite")
    assert phaseline("backup", tmp_path / "from-sqlite.zip", "--data", tmp_path / "sqlite").returncode == 0
    target = {"PHASELINE_DATABASE_URL": postgres.new_database()}
    second = phaseline("restore", tmp_path / "from-sqlite.zip", "--data", tmp_path / "postgres", env=target)
    for result in (first, second):
        assert (result.returncode, "The journal is intact" in result.stdout) == (0, True), result.stderr


def test_the_races(postgres):
    settings = clean_environment(PHASELINE_TEST_DATABASE_URL=postgres.new_database())
    command = [sys.executable, "-m", "pytest", "--quiet", "-p", "no:cacheprovider", "tests/races"]
    result = subprocess.run(command, cwd=ROOT, env=settings, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
