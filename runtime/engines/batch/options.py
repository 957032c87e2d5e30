"""What a batch is created with, beside its recipe: `RunSpec.options`."""

from typing import Literal, TypeAlias

from pydantic import Field

from runtime.core.model import Model
from runtime.core.values import Value
from runtime.equipment.phases import Mode

Policy: TypeAlias = Literal["pause", "hold", "keep", "reconcile"]
MINIMUM = "@minimum"  # Stands for a phase's minimum duration among the names of changed values.


class Rules(Model):
    """The plant's settings for batches. A batch keeps those it was created with."""

    after_shutdown: Policy = "pause"
    after_crash: Policy = "hold"
    on_communication_loss: Literal["pause", "hold"] = "hold"
    write_timeout_s: float = Field(20, ge=0.1, le=3600)
    reason_required: bool = False
    disallow_parallel: bool = False


class Options(Model):
    formula: str | None = None
    size: float | None = Field(None, gt=0)
    units: dict[str, str] = {}  # By unit need.
    lots: dict[str, str] = {}  # By the recipe's parameter.
    values: dict[str, dict[str, Value]] = {}  # By path ("" for the recipe), then by name.
    reason: str = ""  # For those values.
    mode: Mode = "automatic"
    job_id: str = ""
    job_tag: str | None = None  # Read for the job ID at Start.
    about: dict[str, Value] = {}  # What units publish of the master recipe and the batch.
    rules: Rules = Rules()


def job_text(value: Value | None) -> str:
    if isinstance(value, float):
        return f"{value:.10f}".rstrip("0").rstrip(".")
    return "" if value is None else str(int(value) if isinstance(value, bool) else value).strip()
