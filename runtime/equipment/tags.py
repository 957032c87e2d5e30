"""Tags: named, typed values, bound to an OPC UA node or held in memory."""

from pydantic import Field

from runtime.core.model import Model
from runtime.core.values import TagType, Value, fit


class Tag(Model):
    name: str = Field(min_length=1, max_length=256)  # Unique in the plant, such as "R1.Level".
    type: TagType
    description: str = ""
    unit: str = ""  # Of measure.
    minimum: float | None = None
    maximum: float | None = None
    max_length: int | None = None
    station: str | None = None  # None: held in the controller's memory.
    node: str = ""  # By namespace URI: "nsu=urn:plant;s=R1.Level".
    member: str = ""  # An array element or structure member within the node: "[3]", "Motor.Speed".
    writable: bool = True
    initial: Value | None = None  # Of a memory tag.
    substitute: Value | None = None  # What a reaction copies while the tag has no valid value.
    safe: Value | None = None  # Sent when a controller program that drives the tag stops; None is zero.
    hold_when_stopped: bool = False  # Send nothing instead of the safe value.

    def start_value(self) -> Value:
        return self.type.zero if self.initial is None else fit(self.initial, self.type)

    def accept(self, value: object) -> Value:
        """Return `value` as it would be written, or raise ValueError saying why it cannot be."""
        if not self.writable:
            raise ValueError("the tag is read-only")
        fitted = fit(value, self.type)
        if isinstance(fitted, str):
            if self.max_length is not None and len(fitted) > self.max_length:
                raise ValueError(f"the text is longer than {self.max_length} characters")
        elif self.minimum is not None and fitted < self.minimum:
            raise ValueError(f"{fitted} is below the minimum of {self.minimum:g}")
        elif self.maximum is not None and fitted > self.maximum:
            raise ValueError(f"{fitted} is above the maximum of {self.maximum:g}")
        return fitted
