"""Unit sequences as a kind of document."""

from dataclasses import replace
from typing import cast

from runtime.core import diff
from runtime.core.documents import Change
from runtime.core.findings import BadInput, Finding, error, errors, warning
from runtime.core.values import Json, TagType
from runtime.engines.binding import bind_to_stand_ins
from runtime.engines.kinds import Alias, Context, Kind, Rehearsal, RunSpec
from runtime.engines.outline import Outline, entry
from runtime.engines.protocol import CommandRule, Engine
from runtime.engines.relative import bind_relative, relative_name
from runtime.engines.unit import validation
from runtime.engines.unit.engine import UnitEngine
from runtime.engines.unit.model import (
    ACTIONS,
    PUBLISHED,
    SIGNALS,
    Parameter,
    Position,
    Sequence,
    Step,
    UnitSequence,
    signal_alias,
)
from runtime.engines.unit.signals import signal_type

PLAIN = ("Start", "Hold", "Resume", "Continue", "Reset", "Manual", "Automatic", "SingleStep", "Acknowledge")
# A port's field, its type, and whether it is written.
ROLES = (
    ("output", TagType.BOOL, True),
    ("feedback", TagType.BOOL, False),
    ("automatic", TagType.BOOL, False),
    ("interlocked", TagType.BOOL, False),
    ("input", TagType.ANY, False),
    ("setpoint", TagType.LREAL, True),
)


def _outline(unit: UnitSequence) -> Outline:
    data = unit.model_dump(mode="json", exclude={"special"})
    for parameter, cells in zip(unit.parameters, data["parameters"], strict=True):
        cells["type"] = parameter.type.words
    for step, cells in zip(unit.steps, data["steps"], strict=True):
        cells["commands"] = {name: ACTIONS[code].words for name, code in step.commands.items()}
    data["sequences"] += [
        {"name": name.capitalize(), "positions": each} for name, each in unit.special.to_json().items()
    ]
    for key, table in (
        ("modules", "port"),
        ("parameters", "port"),
        ("steps", "step"),
        ("sequences", "sequence"),
    ):
        data[key] = [entry(table, cells["name"], cells) for cells in data[key]]
    return Outline(**data)


class UnitSequenceKind(Kind[UnitSequence]):
    name = "unit-sequence"
    model = UnitSequence
    commands = {
        **dict.fromkeys((*PLAIN, "SetBatchId"), CommandRule()),
        "Stop": CommandRule(confirm="The unit leaves its step, runs its Stopping sequence and becomes idle."),
        "Abort": CommandRule(
            confirm="The unit leaves its step, runs its Aborting sequence and becomes idle."
        ),
        "Complete": CommandRule(
            confirm="The remaining steps are skipped, and the unit completes.", exception=True
        ),
        "Ready to complete": CommandRule(
            confirm="The remaining steps are skipped, and the unit completes.", exception=True
        ),
        "Jump": CommandRule("runs.supervise", "The unit leaves its step at once for the chosen one.", True),
        "ManualEnd": CommandRule("runs.supervise", "The step ends, whatever its checks say.", True),
        "SetSetpoint": CommandRule("runs.change", exception=True),
        "EmergencyReset": CommandRule(
            "matrices.emergency_reset",
            "All outputs go to 0 and the unit becomes idle. No special sequence runs.",
            exception=True,
        ),
    }

    def blank(self, name: str) -> UnitSequence:
        sequence = Sequence(name="Main", number=1, positions=(Position(step="Step 1"),))
        return UnitSequence(name=name, steps=(Step(name="Step 1", number=1),), sequences=(sequence,))

    def validate(self, document: UnitSequence, context: Context) -> list[Finding]:
        findings, tags = validation.validate(document, context), context.plant.tag_named
        seen: set[str] = set()
        for alias in self.aliases(document):
            port, _, role = alias.name.rpartition(".")
            element = f"port:{port}/{role}" if alias.description else f"port:{alias.name}/output"
            element = f"signal:{role}" if port == "unit" else element
            if alias.name.casefold() in seen and "." in alias.name:
                findings.append(error("duplicate", f"port {alias.name}", "Another port's tag has this name."))
            elif tags and alias.tag and alias.tag not in tags and not relative_name(alias.tag):
                findings.append(warning("unknown-tag", alias.name, f"There is no tag {alias.tag}.", element))
            seen.add(alias.name.casefold())
        return findings

    def faults_for_rehearsal(self, document: UnitSequence, context: Context) -> list[Finding]:
        others = _companions(document, context)
        return self.validate(document, context) + [
            finding.model_copy(update={"where": f"{other.name}: {finding.where}"})
            for other in others
            for finding in errors(self.validate(other, context))
        ]

    def counts(self, document: UnitSequence) -> tuple[int, int]:
        positions = sum(len(each) for _, each in document.routes())
        return len(document.steps), positions + sum(len(step.jumps) for step in document.steps)

    def aliases(self, document: UnitSequence) -> list[Alias]:
        aliases = [
            Alias(
                name=port.name if role == "output" else f"{port.name}.{role}",
                type=kind,
                tag=tag,
                writes=writes,
                initial=True if role == "automatic" else None,
                description="" if role == "output" else f"The {role} of {port.name}",
            )
            for port in document.ports
            for role, kind, writes in ROLES
            if (tag := getattr(port, role, "").strip())
        ]
        for signal in SIGNALS:
            if (tag := document.signals.get(signal, "").strip()) or signal == "sequence_id":
                alias = Alias(
                    name=signal_alias(signal),
                    type=signal_type(signal),
                    tag=tag or None,
                    writes=signal in PUBLISHED,
                    required=bool(tag),
                    initial=True if signal == "enable" else None,
                )
                aliases.append(alias)
        return aliases + [_from_recipe(each) for each in document.parameters]

    def diff(self, old: UnitSequence, new: UnitSequence) -> list[Change]:
        def label(key: str, item: Json) -> str | None:
            return f"position {item['step']}" if key == "positions" else None

        return diff.compare(_outline(old), _outline(new), unordered=("partners",), label=label)

    def prepare(self, draft: RunSpec) -> RunSpec:
        document = cast(UnitSequence, draft.document)
        meant = document.unit or document.name
        unit = draft.unit or (meant if meant in draft.context.plant.unit_named else None)
        if unit is None:
            raise BadInput(error("no-unit", "unit", "Choose the unit that this matrix is to stand on."))
        return super().prepare(bind_relative(replace(draft, unit=unit), self.aliases(document)))

    def rehearse(self, document: UnitSequence, context: Context, scenario: Json) -> Rehearsal:
        """Every other matrix in the file stands on its own unit, so that they can work together."""
        specs = []
        for number, each in enumerate((document, *_companions(document, context)), 1):
            spec, unit = bind_to_stand_ins(self, each, context, scenario), each.unit or each.name
            bound = {alias.name: spec.bindings[alias.name] for alias in self.aliases(each) if alias.tag}
            specs.append(
                replace(spec, id=str(number), unit=unit, bindings=bound, options={"rehearsal": True})
            )
        return Rehearsal(specs[0], companions=tuple(specs[1:]))

    def create(self, spec: RunSpec) -> Engine:
        return UnitEngine(spec)


def _from_recipe(parameter: Parameter) -> Alias:
    description = f"The setpoint of {parameter.name}, when a recipe's phase gives it"
    return Alias(name=f"{parameter.name}.recipe", type=TagType.LREAL, required=False, description=description)


def _companions(document: UnitSequence, context: Context) -> list[UnitSequence]:
    return [
        each for each in context.documents if isinstance(each, UnitSequence) and each.name != document.name
    ]


KIND = UnitSequenceKind()
