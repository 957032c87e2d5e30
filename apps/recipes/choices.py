"""The one life cycle: statuses, and the moves between them."""

from collections.abc import Mapping
from enum import StrEnum

from django.db import models


class Status(models.TextChoices):
    DRAFT = "draft"
    TEST = "test"
    IN_REVIEW = "in_review"
    APPROVED = "approved"
    RELEASED = "released"
    OUTDATED = "outdated"


class Move(StrEnum):
    TEST = "test"
    REOPEN = "reopen"
    SUBMIT = "submit"
    APPROVE = "approve"  # Made by the last signature that the policy asks for.
    REJECT = "reject"
    RELEASE = "release"
    WITHDRAW = "withdraw"


MOVES: Mapping[tuple[str, Move], Status] = {
    (Status.DRAFT, Move.TEST): Status.TEST,
    (Status.TEST, Move.REOPEN): Status.DRAFT,
    (Status.DRAFT, Move.SUBMIT): Status.IN_REVIEW,
    (Status.TEST, Move.SUBMIT): Status.IN_REVIEW,
    (Status.IN_REVIEW, Move.REOPEN): Status.DRAFT,
    (Status.IN_REVIEW, Move.REJECT): Status.DRAFT,
    (Status.IN_REVIEW, Move.APPROVE): Status.APPROVED,
    (Status.APPROVED, Move.RELEASE): Status.RELEASED,
    (Status.APPROVED, Move.WITHDRAW): Status.OUTDATED,
    (Status.RELEASED, Move.WITHDRAW): Status.OUTDATED,
}

OPEN = (Status.DRAFT, Status.TEST)  # These follow engineering; the others keep what was submitted.
SIGNED = (Status.APPROVED, Status.RELEASED, Status.OUTDATED)


class Verdict(models.TextChoices):
    APPROVED = "approved"
    REJECTED = "rejected"
    RELEASED = "released"
    WITHDRAWN = "withdrawn"


class OlderVersions(models.TextChoices):
    """What a release does about versions that are released already."""

    OUTDATE = "outdate"
    KEEP = "keep"
    REFUSE = "refuse"
