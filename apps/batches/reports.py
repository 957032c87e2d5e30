"""The data sets of a report on one master or control recipe."""

from dataclasses import dataclass, field

from apps.batches.services.exchange import described
from apps.batches.services.values import as_it_stands
from apps.recipes.models import Version
from apps.recipes.services import context_for
from apps.sequencer.models import Run
from runtime.core.values import Json, Value
from runtime.engines.batch.model import Allocation, Block, PhaseStep, Recipe, Transition
from runtime.engines.batch.plan import Node
from runtime.engines.batch.slots import Changes, Layout
from runtime.engines.batch.validation import lay_out
from runtime.engines.batch.values import all_slots


@dataclass(frozen=True)
class Report:
    version: Version
    layout: Layout
    given: dict[str, Value]
    changes: Changes = field(default_factory=dict)
    control: Json | None = None

    @property
    def title(self) -> str:
        return f"Control recipe {self.control['name']}" if self.control else f"Recipe {self.version}"

    def data_sets(self) -> Json:
        version = self.version
        nodes = [node for node in self.layout.plan.nodes.values() if not node.implied]
        people = ("created_at", "created_by", "released_at", "released_by", "outdated_at", "outdated_by")
        return {
            "master": {
                "id": version.pk,
                "name": version.name,
                "version": version.number,
                **{
                    name: getattr(version, name)
                    for name in ("description", "status", "type", "level", "content_hash", *people)
                },
            },
            "control_recipe": self.control,
            "unit_needs": [
                need.model_dump(mode="json", exclude={"foreign"}) for need in self.layout.recipe.units
            ],
            "structure": [
                _about(node, type=node.type, next=[each.drawn_path for each in node.outputs])
                for node in nodes
                if not node.row
            ],
            "cells": [_about(node, row=node.row) for node in nodes if node.row],
            "phases": [
                self._phase(node, node.element) for node in nodes if isinstance(node.element, PhaseStep)
            ],
            "tags": self._tags(),
            "transitions": [
                _about(node, condition=node.element.condition or node.element.untranslated)
                for node in nodes
                if isinstance(node.element, Transition)
            ],
            "allocations": [
                _about(node, actions=node.element.actions)
                for node in nodes
                if isinstance(node.element, Allocation)
            ],
            "operations": [
                _about(node, level=node.element.level, unit=node.element.unit, template=node.element.template)
                for node in nodes
                if isinstance(node.element, Block)
            ],
            "people": [
                _about(
                    node,
                    **node.element.model_dump(
                        mode="json", exclude={"id", "name", "foreign", "amount", "duration"}
                    ),
                )
                for node in nodes
                if node.is_step and node.type not in ("phase", "block")
            ],
        }

    def _phase(self, node: Node, step: PhaseStep) -> Json:
        unit = self.layout.units_for(node, {})[0]
        phase = unit.phase(step.phase) if unit else None
        durations = dict([*(phase.durations if phase else ()), *step.durations.items()])
        return _about(
            node,
            unit=node.unit,
            phase=step.phase,
            strategy=step.strategy,
            conditions={name: text for name, text in (phase.conditions if phase else ()) if text},
            durations={name: seconds for name, seconds in durations.items() if seconds},
        )

    def _tags(self) -> list[Json]:
        nodes = self.layout.plan.nodes
        return [
            {
                "element": path,
                "where": nodes[path].where if path else "recipe",
                "name": slot.name,
                "value": self.changes.get(path, {}).get(slot.name, slot.expression or slot.value),
                "changed": slot.name in self.changes.get(path, {}),
                **{
                    name: getattr(slot, name) for name in ("type", "unit", "minimum", "maximum", "changeable")
                },
            }
            for path, slot in all_slots(self.layout, self.given)
            if slot.name[0] != "@" or slot.name in self.changes.get(path, {})
        ]


def _about(node: Node, **more: object) -> Json:
    return {"element": node.path, "where": node.where, "name": node.name, **more}


def of_master(version: Version) -> Report:
    recipe = version.parsed()
    assert isinstance(recipe, Recipe)
    given = {each.name: each.value for each in recipe.body.parameters if each.value is not None}
    return Report(version, lay_out(recipe, context_for(version)), given)


def of_batch(run: Run) -> Report:
    batch = as_it_stands(run)
    return Report(run.version, batch.layout, batch.given, batch.changes, described(run))
