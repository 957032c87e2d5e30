"""Short ways to write step programs and to watch them run."""

from runtime.engines.steps.model import Output, Settings, Step, StepAlias, StepProgram
from runtime.engines.steps.templates import missing_aliases
from runtime.simulation.runner import Simulation


def condition(text, write_on_exit):
    """`TDS 3 X`: code, seconds or a full preset, trigger. A `!` or `|` after the code sets the flag."""
    code, *rest = text.split()
    given = {"code": code[:3], "write_on_exit": {"": write_on_exit, "!": True, "|": False}[code[3:]]}
    for word in rest:
        if word[0].isdigit():
            given["preset"] = word if ":" in word else f"00:00:{int(word) // 60:02}:{int(word) % 60:02}"
        else:
            given["trigger"] = word
    return given


def outputs(text):
    return [Output(alias=alias, value=value) for alias, value in (pair.split("=") for pair in text.split())]


def step(name, when="000", jump="000", to="", entry="", exit=""):
    return Step(
        name=name,
        condition=condition(when, True),
        jump=condition(jump, False),
        jump_to=to,
        entry=outputs(entry),
        exit=outputs(exit),
    )


def program(*steps, unbound=(), **fields):
    settings = {name: fields.pop(name) for name in Settings.model_fields if name in fields}
    fields = {"name": "Test", "settings": Settings(**{"initial_command": "Start", **settings}), **fields}
    bare = StepProgram(steps=steps, **fields)
    aliases = (
        StepAlias(name=name, reference="" if name in unbound else f"Plant.{name}")
        for name in missing_aliases(bare)
    )
    return bare.model_copy(update={"aliases": (*bare.aliases, *aliases)})


def simulate(*steps, **fields):
    return Simulation(program(*steps, **fields), cycle_ms=1000)


def seen(result):
    """State, step and writes of a scan as one line: `Running A V=1`."""
    return " ".join([result.state, *result.active, *(f"{name}={value}" for name, value in result.writes)])


def after(simulation, command, **args):
    simulation.command(command, **args)
    return seen(simulation.scan())


def completes_in(simulation, true_in=(), limit=14):
    """The scan that gives StoppedComplete while X is true in the given scans."""
    for scan in range(1, limit + 1):
        simulation.set(X=scan in true_in)
        if simulation.scan().state == "StoppedComplete":
            return scan
    return None
