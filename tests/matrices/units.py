"""Short ways to write a unit's matrix and to watch it run."""

from runtime.engines.kinds import Context
from runtime.engines.unit.model import Module, Parameter, Position, Sequence, Settings, Step, UnitSequence
from runtime.simulation.runner import Simulation


def step(name, commands="", **fields):
    """`commands` is like `V1=SC1 Level=C1:50`, with the setpoint after the colon."""
    pairs = [
        (port, *cell.partition(":")[::2]) for port, cell in (each.split("=") for each in commands.split())
    ]
    made = Step(name=name, number=1, commands={port: code for port, code, _ in pairs}, **fields)
    return made, Position(step=name, setpoints={port: value for port, _, value in pairs if value})


def parameter(name, kind, **fields):
    return Parameter(name=name, port=1, slot=1, type=kind, **fields)


def unit(*main, name="Tank", parameters=(), special=None, unused=(), signals="", number=1, **fields):
    """Every commanded port that is no parameter becomes a module with an output and a feedback."""
    special = special or {}
    every = {
        each.name: each for each, _ in (*main, *unused, *(s for route in special.values() for s in route))
    }
    commanded = dict.fromkeys(port for each in every.values() for port in each.commands)
    names = [port for port in commanded if port not in {each.name for each in parameters}]
    return UnitSequence(
        name=name,
        settings=Settings(**{key: fields.pop(key) for key in Settings.model_fields if key in fields}),
        modules=[
            Module(name=port, port=index, output=f"{name}.{port}", feedback=f"{name}.{port}.Feedback")
            for index, port in enumerate(names, 1)
        ],
        parameters=[
            each.model_copy(update={"port": len(names) + index, "slot": index})
            for index, each in enumerate(parameters, 1)
        ],
        steps=[each.model_copy(update={"number": index}) for index, each in enumerate(every.values(), 1)],
        sequences=[Sequence(name="Main", number=number, positions=[position for _, position in main])],
        special={key: [position for _, position in route] for key, route in special.items()},
        signals={signal: f"{name}.{signal}" for signal in signals.split()},
        **fields,
    )


def idle(document, *others, cycle_ms=1000):
    return Simulation(document, Context(documents=(document, *others)), cycle_ms=cycle_ms)


def running(*main, **fields):
    """In the cycle that enters the first step."""
    run = idle(unit(*main, **fields))
    run.command("Start", source="outside" if fields.get("automatic") else None)
    assert run.scan(3).state == "Running"
    return run


def after(run, command, **args):
    run.command(command, **args)
    return run.scan()


def pulse(run, *signals):
    """The scan in which these inputs of the unit rise."""
    run.set({f"unit.{signal}": False for signal in signals})
    run.scan()
    run.set({f"unit.{signal}": True for signal in signals})
    return run.scan()


def events(result, action):
    return [each.data for each in result.events if each.action == action]
