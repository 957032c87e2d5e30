"""The recipe document. It can hold any graph, also a broken one: validation says what may run.

An element's *path* is its ID after those of the blocks around it, joined by "/". A matrix cell's ID is
"<row ID>.<column ID>". Findings, changes, events, commands and live views all name elements by path.
"""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from runtime.core.documents import Document
from runtime.core.model import Model
from runtime.core.values import Json, Value
from runtime.equipment.phases import DataType, DurationName, Phase, Seconds

Id: TypeAlias = Annotated[str, Field(min_length=1, max_length=256)]


class Kept(Model):
    foreign: Json = {}  # What an imported file held beyond our model, by format, for its export.


class Parameter(Kept):
    """A value that is passed down: by a formula or a batch to the recipe, or by a block to its body."""

    name: Id
    description: str = ""
    type: DataType = "numeric"
    value: Value | None = None
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    changeable: bool = False  # In a batch.
    reason_required: bool = False
    material: str = ""  # Set if the value is an amount of this material; a formula may name another.


class Report(Kept):
    """A value that is passed up when a procedure ends. The level above reads it as `Block.Name`."""

    name: Id
    expression: str = ""
    unit: str = ""
    description: str = ""


class Setting(Model):
    """What a recipe overrides of a phase's tag or a block's parameter. None inherits."""

    value: Value | None = None
    expression: str = ""  # ST, worked out when the step begins. It wins over `value`.
    minimum: float | None = None
    maximum: float | None = None
    changeable: bool = False  # In a batch.


class Node(Kept):
    id: Id  # Unique in its procedure, and kept from version to version.
    name: str = Field("", max_length=256)
    description: str = ""


class Connector(Node):
    """`branch` opens alternatives and `merge` ends them; `split` and `join` do so for parallel branches.

    A loop leads back to a `target`.
    """

    type: Literal["begin", "end", "branch", "merge", "split", "join", "target"]


class Operand(Model):
    element: str  # The ID of a step in the same procedure, or a path from the top.
    tag: str | None = None  # None: true once that step has finished.


class Transition(Node):
    type: Literal["transition"] = "transition"
    condition: str = ""  # ST. Empty passes at once.
    operands: dict[str, Operand] = {}  # Further names for the condition.
    untranslated: str = ""  # Imported text. While it stands without a condition, nothing passes.


class PhaseStep(Node):
    type: Literal["phase"] = "phase"
    unit: str = ""  # A unit, or a name in `Recipe.units`. Empty: that of the block or recipe around it.
    phase: str = ""  # Empty while an imported step is not mapped.
    strategy: str | None = None
    settings: dict[str, Setting] = {}  # By the phase's tag.
    durations: dict[DurationName, Seconds] = {}
    minimum_changeable: bool = False  # In a batch.
    imported_unit: str = ""  # As the file named them, for the mapping screen.
    imported_phase: str = ""
    imported_parameters: tuple[Parameter, ...] = ()
    # Imported parameter to the tag that took it over, or to "" if it was left out on purpose.
    parameter_map: dict[str, str] = {}


class Block(Node):
    """A level of the hierarchy. One that names a unit holds it from its beginning to its end."""

    type: Literal["block"] = "block"
    level: Literal["procedure", "unit-procedure", "operation"] = "operation"
    unit: str = ""
    body: "Procedure"
    settings: dict[str, Setting] = {}  # By the body's parameter.
    template: str | None = None  # The name of the recipe whose body this is a copy of.
    overrides: dict[str, dict[str, Setting]] = {}  # Of a template's steps: by path inside, then by tag.
    imported_unit: str = ""


class Allocation(Node):
    type: Literal["allocation"] = "allocation"
    actions: dict[str, Literal["allocate", "release-last", "release-all"]] = {}  # By unit.


class Instruction(Node):
    """Waits until an operator confirms it."""

    type: Literal["instruction"] = "instruction"
    text: str = ""


class Prompt(Node):
    """Waits for a value, which later steps read as `Name.Value`."""

    type: Literal["prompt"] = "prompt"
    text: str = ""
    value_type: DataType = "numeric"
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    second_person: bool = False  # Another operator must confirm the answer.


class Addition(Node):
    """Waits until an operator has added a material, and has given its lot and the actual amount."""

    type: Literal["addition"] = "addition"
    text: str = ""
    material: str = ""  # Empty: that of the parameter which the amount names.
    amount: Setting = Setting()
    unit: str = ""
    tolerance_percent: float | None = Field(None, ge=0)  # An amount outside it needs a reason.
    second_person: bool = False


class Timer(Node):
    type: Literal["timer"] = "timer"
    duration: Setting = Setting()  # In seconds.
    runs_while_held: bool = False  # Otherwise it counts only while Running.


class Sync(Node):
    """Waits until every such element of its group is reached, in whichever unit procedure."""

    type: Literal["sync"] = "sync"
    group: str = ""


Step: TypeAlias = PhaseStep | Block | Instruction | Prompt | Addition | Timer | Sync
Element: TypeAlias = Annotated[Connector | Transition | Allocation | Step, Field(discriminator="type")]


class Link(Kept):
    """The links that leave an element stand in order from left to right."""

    source: str
    target: str


class Cell(Model):
    """What one row overrides of its column."""

    active: bool = True
    strategy: str | None = None
    settings: dict[str, Setting] = {}
    durations: dict[DurationName, Seconds] = {}
    overrides: dict[str, dict[str, Setting]] = {}


class Row(Model):
    id: Id
    name: str = Field("", max_length=100)
    cells: dict[str, Cell] = {}  # By column ID.


class Matrix(Model):
    columns: tuple[Annotated[PhaseStep | Block, Field(discriminator="type")], ...] = ()
    rows: tuple[Row, ...] = ()


class Procedure(Kept):
    """A procedure function chart, or with `matrix` a matrix."""

    parameters: tuple[Parameter, ...] = ()
    reports: tuple[Report, ...] = ()
    elements: tuple[Element, ...] = ()
    links: tuple[Link, ...] = ()
    matrix: Matrix | None = None


class Demand(Model):
    attribute: str
    minimum: float | None = None
    maximum: float | None = None
    equals: Value | None = None


class UnitNeed(Kept):
    """A unit that is asked for by class. Expressions read its attributes as `Name.Attribute`."""

    name: Id
    unit_class: str = ""
    demands: tuple[Demand, ...] = ()
    choice: Literal["creation", "operator", "first-free"] = "first-free"


def empty_chart() -> Procedure:
    return Procedure(
        elements=(Connector(id="begin", type="begin"), Connector(id="end", type="end")),
        links=(Link(source="begin", target="end"),),
    )


class Recipe(Document):
    kind: Literal["recipe"] = "recipe"
    level: Literal["master", "unit-procedure", "operation"] = "master"  # Any other is a template.
    unit: str = ""  # For the steps that name none.
    units: tuple[UnitNeed, ...] = ()
    body: Procedure = Field(default_factory=empty_chart)
    # The phases as they were when the recipe was submitted, by unit. Empty in a draft.
    frozen: dict[str, tuple[Phase, ...]] = {}
    # Limits that were read from plant tags when the recipe was last synchronised, by tag.
    limits: dict[str, float] = {}
    foreign: Json = {}


class FormulaItem(Model):
    parameter: Id  # Of the recipe.
    material: str = ""
    value: Value = 0  # At the formula's own size.
    unit: str = ""
    scaling: Literal["linear", "fixed", "expression"] = "fixed"
    expression: str = ""  # ST over `Amount` (the value above), `BatchSize` and `FormulaSize`.
    minimum: float | None = None  # Of the scaled value.
    maximum: float | None = None


class Formula(Document):
    """The materials and values that make one product with a recipe."""

    kind: Literal["formula"] = "formula"
    recipe: str = ""
    product: str = ""
    size: float = Field(1, gt=0)
    size_unit: str = ""
    minimum_size: float | None = Field(None, gt=0)
    maximum_size: float | None = Field(None, gt=0)
    items: tuple[FormulaItem, ...] = ()
