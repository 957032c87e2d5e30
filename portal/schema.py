"""Puts the runtime's models into the OpenAPI schema, so that clients get types for documents too."""

from typing import Any

from pydantic import BaseModel

from runtime.core.documents import Change
from runtime.core.findings import Finding
from runtime.engines.kinds import Alias, all_kinds
from runtime.engines.protocol import Wait
from runtime.equipment.plant import Plant


def add_runtime_models(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Names carry a prefix, as kinds reuse words: `StepProgram_Step`, `Chart_Step`, `Core_Finding`."""
    models: list[tuple[str, type[BaseModel]]] = [
        ("Core", each) for each in (Finding, Change, Wait, Alias, Plant)
    ]
    models += [(kind.name.title().replace("-", ""), kind.model) for kind in all_kinds()]
    schemas = result.setdefault("components", {}).setdefault("schemas", {})
    for prefix, model in models:
        template = f"#/components/schemas/{prefix}_{{model}}"
        schema = model.model_json_schema(mode="serialization", ref_template=template)
        for name, part in {model.__name__: schema, **schema.pop("$defs", {})}.items():
            schemas[f"{prefix}_{name}"] = part
    return result
