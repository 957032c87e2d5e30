"""The OpenAPI schema as lines, one for each thing that a client can rely on."""

REQUIRES = " requires "


def _shape(schema):
    if "$ref" in schema:
        return schema["$ref"].rpartition("/")[2]
    for key in ("allOf", "oneOf", "anyOf"):
        if key in schema:
            return _shape(schema[key][0])
    kind = schema.get("type", "any")
    kind = kind[0] if isinstance(kind, list) else kind
    return f"[{_shape(schema.get('items') or {})}]" if kind == "array" else kind


def _operation(route, operation):
    yield route
    for parameter in operation.get("parameters", ()):
        yield f"{route}{REQUIRES if parameter.get('required') else ' takes '}{parameter['name']}"
    for status, part in {"takes": operation.get("requestBody", {}), **operation["responses"]}.items():
        for media, content in part.get("content", {}).items():
            yield f"{route} {status} {media} {_shape(content.get('schema', {}))}"


def outline(schema):
    lines = set()
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            lines.update(_operation(f"{method.upper()} {path}", operation))
    for name, component in schema["components"]["schemas"].items():
        lines.add(name)
        lines.update(f"{name} may be {value}" for value in component.get("enum", ()))
        lines.update(
            f"{name} has {key}: {_shape(part)}" for key, part in component.get("properties", {}).items()
        )
        if name.endswith("Request"):
            lines.update(f"{name}{REQUIRES}{key}" for key in component.get("required", ()))
    return lines


def breaks(old, new):
    """What is gone, and what an existing route or body has begun to demand."""
    gone = {line for line in old - new if REQUIRES not in line}
    demanded = {line for line in new - old if REQUIRES in line and line.partition(REQUIRES)[0] in old}
    return sorted(gone | demanded)
