from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import IntegrityError, connection, transaction

from apps.journal.actors import SYSTEM
from apps.journal.models import Entry
from apps.journal.services import NewEntry, append, audit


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
