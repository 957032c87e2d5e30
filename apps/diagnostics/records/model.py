"""The record of a run, as `record.json` gives it. The PDF and BatchML are made from this alone."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict


class Part(BaseModel):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True, defer_build=True)


class RecordDocument(Part):
    id: int
    name: str
    version: int
    content_hash: str


class RecordSignature(Part):
    of: Literal["document", "command", "record"]
    username: str
    full_name: str
    time: datetime
    meaning: str
    comment: str
    content_hash: str
    valid: bool


class RecordValue(Part):
    name: str
    unit: str = ""
    set: Any = None
    actual: Any = None
    changed: bool = False  # Since the run was created.


class RecordStep(Part):
    """One activation of a step."""

    element: str
    name: str
    unit: str = ""
    phase: str = ""
    started: datetime
    ended: datetime | None = None
    duration_ms: int | None = None
    outcome: str = ""
    values: list[RecordValue] = []


class RecordRemark(Part):
    time: datetime
    actor: str
    actor_name: str
    text: str
    review: bool


class RecordEvent(Part):
    id: int
    chain: str
    seq: int
    time: datetime
    actor: str
    actor_name: str
    action: str
    object: str
    element: str
    before: Any
    after: Any
    reason: str
    outcome: str
    exception: bool
    data: Any
    hash: str
    remarks: list[RecordRemark] = []

    @property
    def reviewed(self) -> bool:
        return any(remark.review for remark in self.remarks)


class RecordMaterial(Part):
    time: datetime
    step: str
    material: str
    lot: str
    set: Any
    actual: Any
    unit: str
    by: str


class RecordPrompt(Part):
    time: datetime
    step: str
    text: str
    value: Any
    by: str


class RecordCommand(Part):
    time: datetime
    command: str
    args: Any
    by: str
    reason: str
    status: str = "pending"
    refusal: str = ""


class RecordAlarm(Part):
    raised: datetime
    message: str
    priority: int
    cleared: datetime | None = None
    acknowledged: datetime | None = None
    acknowledged_by: str = ""


class RecordReview(Part):
    status: Literal["unfinished", "open", "reviewed", "released"]
    unreviewed: int
    signers_needed: int


class RecordTimeline(Part):
    steps: list[RecordStep]
    trend_tags: list[str]


class RunRecord(Part):
    format: Literal[1] = 1
    id: int
    name: str
    kind: str
    state: str
    test: bool
    controller: str
    zone: str
    document: RecordDocument
    options: dict[str, Any]  # The formula, the size and the values that it was created with.
    parameters: list[RecordValue]
    units: list[str]
    created_at: datetime
    created_by: str
    started_at: datetime | None
    started_by: str
    finished_at: datetime | None
    since: datetime | None  # Set if the record was cut to a period.
    until: datetime | None
    content_hash: str  # What a signature given now binds to.
    altered_entries: list[int]  # Those that no longer fit their hash.
    review: RecordReview
    signatures: list[RecordSignature]
    steps: list[RecordStep]
    materials: list[RecordMaterial]
    prompts: list[RecordPrompt]
    commands: list[RecordCommand]
    alarms: list[RecordAlarm]
    changes: list[RecordEvent]
    exceptions: list[RecordEvent]
    trend_tags: list[str]
    event_count: int
    events: list[RecordEvent]
