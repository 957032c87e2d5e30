import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import IntegrityError, connection, transaction

from apps.journal import verify
from apps.journal.actors import SYSTEM
from apps.journal.encoding import HASHED_FIELDS
from apps.journal.models import Chain, Entry
from apps.journal.services import NewEntry, append, audit
from runtime.core.findings import BadInput
from tests.fixtures.accounts import drop_triggers


@pytest.mark.covers("REC-2")
def test_an_entry_says_who_did_what_from_where(actor, account):
    entry = audit(
        actor("engineer"), "thing.changed", account("viewer"), before=1, after={"a": 1e22}, reason="Why"
    )
    entry = Entry.objects.get(pk=entry.pk)
    assert (entry.actor, entry.actor_name, entry.address) == ("engineer", "Test engineer", "127.0.0.1")
    assert (entry.object_type, entry.object, entry.outcome) == ("account", "viewer", "done")
    assert (entry.before, entry.after, entry.reason) == (1, {"a": 1e22}, "Why")
    assert entry.time.utcoffset().total_seconds() == 0


@pytest.mark.covers("REC-4")
@pytest.mark.parametrize("statement", ["UPDATE journal_entry SET actor = 'x'", "DELETE FROM journal_entry"])
def test_the_database_refuses_to_change_an_entry(db, statement):
    audit(SYSTEM, "thing.done", "Thing")
    with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
        connection.cursor().execute(statement)
    assert Entry.objects.get().actor == "System"


def test_concurrent_writers_share_one_chain(transactional_db):
    def write(number):
        for _ in range(10):
            append("shared", [NewEntry("a.b", str(number)), NewEntry("a.c", str(number))])
        connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    assert list(Entry.objects.values_list("seq", flat=True)) == list(range(1, 81))


@pytest.fixture
def ten(db):
    """Ten entries in a journal whose triggers someone has dropped; it gives the way to run their SQL."""
    odd = {"big": 1e22, "zero": -0.0, "nan": float("nan"), "text": "ß\0\ud800Ж中", 3: {2, 1}}
    append(
        "cell", [NewEntry("thing.done", f"Thing\0 {number}", data=odd, before="1") for number in range(10)]
    )
    drop_triggers()
    return connection.cursor().execute


@pytest.mark.covers("REC-5")
def test_an_untouched_journal_verifies(ten):
    mark = verify.checkpoint()
    audit(SYSTEM, "thing.done", "Later")
    assert str(verify.verify(mark)) == "The journal is intact: 11 entries in 2 chains."


@pytest.mark.covers("REC-5")
@pytest.mark.parametrize("column", [name for name in HASHED_FIELDS if name not in ("chain", "seq")])
def test_a_change_of_any_column_is_named(ten, column):
    value = {"time": "'2020-01-01 00:00:00'", "exception": "true"}.get(column, "'7'")
    ten(f'UPDATE journal_entry SET "{column}" = {value} WHERE seq = 4')
    row = Entry.objects.get(seq=4).pk
    assert verify.verify().faults == [f"Chain cell: entry 4 (row {row}) was altered."]
    assert verify.altered(Entry.objects.all()) == [row]


@pytest.mark.covers("REC-5")
@pytest.mark.parametrize(
    ("statements", "named"),
    [
        (["DELETE FROM journal_entry WHERE seq = 4"], "entry 4 is missing"),
        (["DELETE FROM journal_entry WHERE seq = 1"], "entry 1 is missing"),
        (["DELETE FROM journal_entry WHERE seq > 8"], "entry 9 is missing: the tail was cut"),
        (["DELETE FROM journal_entry"], "entry 1 is missing: the tail was cut"),
        (["DELETE FROM journal_chain"], "entry 1 lies beyond"),
        (
            [
                f"UPDATE journal_entry SET seq = {new} WHERE seq = {old}"
                for old, new in ((4, 99), (5, 4), (99, 5))
            ],
            r"entry 4 \(row \d+\) is out of order",
        ),
        (["UPDATE journal_entry SET id = id + 100 WHERE seq = 4"], r"entry 5 \(row \d+\) is out of order"),
    ],
)
def test_removing_and_reordering_are_named(ten, statements, named):
    for statement in statements:
        ten(statement)
    assert re.search(named, str(verify.verify()))


@pytest.mark.covers("REC-5")
def test_a_checkpoint_exposes_a_cut_that_moved_the_head_too(ten):
    mark = verify.checkpoint()
    ten("DELETE FROM journal_entry WHERE seq > 8")
    Chain.objects.update(seq=8, hash=Entry.objects.get(seq=8).hash)
    assert verify.verify().ok
    assert "entry 9 is missing: the tail was cut" in str(verify.verify(mark))
    append("cell", [NewEntry("thing.forged"), NewEntry("thing.forged")])
    assert "entry 10 does not match the checkpoint" in str(verify.verify(mark))


@pytest.mark.parametrize("junk", [[], {}, {"format": verify.CHECKPOINT_FORMAT, "chains": {"a": 1}}])
def test_a_file_that_is_no_checkpoint_is_refused(db, junk):
    with pytest.raises(BadInput, match="not a checkpoint"):
        verify.verify(junk)
