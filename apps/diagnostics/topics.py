from apps.accounts.rights import SIGNED_IN
from apps.feed.publish import kept
from apps.feed.topics import topic
from apps.journal.actors import Actor
from runtime.core.values import Json


@topic("journal", SIGNED_IN)
def journal(actor: Actor, keys: list[str] | None) -> Json:
    """`problem`, while the journal cannot be written: the one alarm that the database cannot hold."""
    return kept("journal")
