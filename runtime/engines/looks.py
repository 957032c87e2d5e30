"""An engine as screens show it: live, in the simulator and in a replay."""

from collections.abc import Mapping

from runtime.core.values import MISSING, Json, Reading
from runtime.engines.protocol import Engine, Read


def by_name(bindings: Mapping[str, str], read_tag: Read) -> Read:
    """Reading by a document's own names."""

    def read(name: str) -> Reading:
        return read_tag(bindings[name]) if name in bindings else MISSING

    return read


def plain_look(engine: Engine) -> Json:
    state = {"state": str(engine.state), "active": list(engine.active), "flags": list(engine.flags)}
    return state | {"at_rest": engine.at_rest}


def close_look(engine: Engine, bindings: Mapping[str, str], read_tag: Read) -> Json:
    read = by_name(bindings, read_tag)
    waiting = [wait.to_json() for wait in engine.explain(read)]
    for criterion in (each for wait in waiting for each in wait["criteria"]):
        criterion["tag"] = criterion["tag"] or bindings.get(criterion["name"])
    return {"allowed": list(engine.allowed()), "waiting": waiting, "view": engine.view(read)}
