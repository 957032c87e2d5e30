"""How a chart's steps move, in each mode and on each command."""

from collections.abc import Iterable

from runtime.engines.chart import synchronisation
from runtime.engines.chart.panel import Inputs
from runtime.engines.chart.sequence import MOVING, Sequence


def change_mode(sequence: Sequence, mode: str) -> None:
    before, sequence.mode, options = sequence.mode, mode, sequence.options
    sequence.candidates, sequence.synchronised = None, False
    if mode == "OFF":
        sequence.leave_all()
        sequence.at_end = False
    for step, visit in sequence.visits.items():
        waiting, monitoring = visit.waiting, visit.monitoring
        if waiting and not waiting.fresh and not waiting.elapsed(sequence.now):
            if mode == "SELECT":
                waiting.set(0)
            elif mode in MOVING and before not in MOVING and options.waiting_policy == "RESTART":
                waiting.set(waiting.preset)
        if mode == "AUTO" and options.monitoring_policy == "RESTART":
            if step in sequence.timeouts:
                sequence.clear_timeout(step)
            elif monitoring and not monitoring.fresh:
                monitoring.set(monitoring.preset)


def holds(sequence: Sequence, transition: int) -> bool:
    if sequence.calls:
        show_done(sequence, transition)
    condition = sequence.code.conditions[transition]
    return condition is None or condition.met(sequence.machine)


def show_done(sequence: Sequence, transition: int) -> None:
    """Done speaks of the sub-charts that the steps before this transition call."""
    if sequence.code.done is not None:
        sources = sequence.code.structure.sources[transition]
        calls = (call for call in sequence.calls.values() if not call.steps.isdisjoint(sources))
        sequence.memory[sequence.code.done] = not any(call.sub.visits for call in calls)


def enabled(sequence: Sequence, steps: Iterable[int] | None = None) -> list[int]:
    """The transitions whose preceding steps are all active, from left to right."""
    structure, visits = sequence.code.structure, sequence.visits
    found = {each for step in (visits if steps is None else steps) for each in structure.following[step]}
    return [each for each in sorted(found) if all(step in visits for step in structure.sources[each])]


def still_waiting(sequence: Sequence, transition: int) -> list[int]:
    """The steps before it whose TW has not elapsed."""
    return [
        step
        for step in sequence.code.structure.sources[transition]
        if (timer := sequence.visits[step].waiting) and not timer.elapsed(sequence.now)
    ]


def ready(sequence: Sequence) -> list[int]:
    return [each for each in enabled(sequence) if not still_waiting(sequence, each) and holds(sequence, each)]


def _one_per_lane(sequence: Sequence, transitions: Iterable[int]) -> list[int]:
    chosen, taken = [], set[int]()
    for each in transitions:
        if taken.isdisjoint(sources := sequence.code.structure.sources[each]):
            chosen.append(each)
            taken.update(sources)
    return chosen


def _regardless(sequence: Sequence, transitions: list[int]) -> list[int]:
    """At an alternative the leftmost TRUE path, else the leftmost."""
    return _one_per_lane(sequence, sorted(transitions, key=lambda each: not holds(sequence, each)))


def fire(sequence: Sequence, transitions: list[int]) -> None:
    structure = sequence.code.structure
    for each in transitions:
        for step in structure.sources[each]:
            sequence.leave(step)
    for each in transitions:
        if not structure.targets[each] and not sequence.iec:
            sequence.leave_all()
            return
        for step in structure.targets[each]:
            if step not in sequence.entered:
                sequence.enter(step)


def begin(sequence: Sequence) -> None:
    for step in sequence.code.structure.initial:
        sequence.enter(step)


def _timed_out(sequence: Sequence, transition: int) -> bool:
    return any(step in sequence.timeouts for step in sequence.code.structure.sources[transition])


def advance(sequence: Sequence) -> None:
    """AUTO with no timeout and no command: the usual scan."""
    visits, structure = sequence.visits, sequence.code.structure
    if len(visits) == 1 and not sequence.monitored:
        [step] = visits
        for each in structure.following[step]:
            if len(structure.sources[each]) == 1 and holds(sequence, each):
                fire(sequence, [each])
                break
        else:
            return
        firing = [each]
    else:
        fire(sequence, firing := _one_per_lane(sequence, _ready_in_auto(sequence)))
    if sequence.options.skip_steps:
        _skip(sequence, firing)


def _ready_in_auto(sequence: Sequence) -> list[int]:
    found = []
    for each in enabled(sequence):
        if not (early := still_waiting(sequence, each)):
            found += [each] if holds(sequence, each) else []
        elif sequence.options.minimum_time and not sequence.frozen and holds(sequence, each):
            for step in early:
                sequence.time_out(step, "early")
    return [
        each for each in found if not any(s in sequence.raised for s in sequence.code.structure.sources[each])
    ]


def _skip(sequence: Sequence, fired: list[int]) -> None:
    structure, passed = sequence.code.structure, set[int]()
    transitions = sequence.chart.transitions

    def can_be_skipped(step: int, by: int) -> bool:
        lines = [each for each in structure.preceding[step] if not transitions[each].jump]
        return (
            step in sequence.visits
            and step not in passed
            and lines == [by]
            and len(structure.sources[by]) == 1
            and step not in structure.initial
            and sequence.visits[step].waiting is None
            and not any(step in call.steps for call in sequence.calls.values())
        )

    stopped: set[int] = set()
    while fired and not sequence.frozen:
        arrived = {(step, each) for each in fired for step in structure.targets[each]}
        passing = {step for step, each in arrived if can_be_skipped(step, each)}
        stopped |= {step for step, _ in arrived} - passing
        passed |= passing
        onward = (
            each
            for each in enabled(sequence, passing)
            if stopped.isdisjoint(structure.sources[each])
            and not _timed_out(sequence, each)
            and not still_waiting(sequence, each)
            and holds(sequence, each)
        )
        fire(sequence, fired := _one_per_lane(sequence, onward))


def detect_timeouts(sequence: Sequence) -> None:
    for step in sorted(sequence.visits):
        if (timer := sequence.visits[step].monitoring) and timer.elapsed(sequence.now):
            sequence.time_out(step, "monitoring")


def evolve(sequence: Sequence, inputs: Inputs, mode: str) -> set[str]:
    """Move the steps of a chart that is under way. Returns the edge inputs that had an effect."""
    edges, done = inputs.edges, set[str]()
    if "ShowNext" in edges and sequence.visits:
        shown = int(sequence.outputs()["ShownStep"]) - 1
        sequence.shown = min((step for step in sequence.visits if step > shown), default=min(sequence.visits))
        done.add("ShowNext")
    if mode not in MOVING:
        if sequence.timeouts and (acknowledged := edges & {"Ack", "ForceAck"}):
            _clear_all(sequence)
            done |= acknowledged
        if mode == "SELECT":
            done |= _select(sequence, inputs)
        elif mode == "MANUAL":
            done |= synchronisation.run(sequence, inputs)
    elif "ForceAck" in edges and sequence.timeouts:
        _clear_all(sequence)
        fire(
            sequence, _regardless(sequence, [t for t in enabled(sequence) if not still_waiting(sequence, t)])
        )
        done.add("ForceAck")
    elif mode == "STEP":
        done |= _step(sequence, inputs)
    elif sequence.timeouts:
        done |= _with_timeouts(sequence, "Ack" in edges or sequence.options.auto_acknowledge)
    else:
        advance(sequence)
    return done


def _clear_all(sequence: Sequence) -> None:
    for step in sorted(sequence.timeouts):
        sequence.clear_timeout(step)


def _with_timeouts(sequence: Sequence, acknowledged: bool) -> set[str]:
    frozen = sequence.frozen
    free = (t for t in _ready_in_auto(sequence) if (acknowledged if _timed_out(sequence, t) else not frozen))
    fire(sequence, firing := _one_per_lane(sequence, free))
    if sequence.options.skip_steps:
        _skip(sequence, firing)
    return {"Ack"} if acknowledged and sequence.cleared else set()


def _step(sequence: Sequence, inputs: Inputs) -> set[str]:
    done = set()
    if "Ack" in inputs.edges:
        sources = {step for each in ready(sequence) for step in sequence.code.structure.sources[each]}
        for step in sorted(sources & sequence.timeouts.keys()):
            sequence.clear_timeout(step)
            done.add("Ack")
    if "Next" in inputs.edges and not sequence.frozen:
        if inputs.levels["NoCondition"]:
            firing = _regardless(sequence, [t for t in enabled(sequence) if not _timed_out(sequence, t)])
        else:
            firing = _one_per_lane(sequence, (t for t in ready(sequence) if not _timed_out(sequence, t)))
        fire(sequence, firing)
        done |= {"Next"} if firing else set()
    return done


def _select(sequence: Sequence, inputs: Inputs) -> set[str]:
    step = inputs.step_number - 1
    edge = next((each for each in ("SetStep", "AddStep", "ClearStep") if each in inputs.edges), None)
    if edge is None or not 0 <= step < len(sequence.chart.steps):
        return set()
    if edge == "SetStep":
        sequence.leave_all()
    if (edge == "ClearStep") != (step in sequence.visits):
        return set()
    if edge == "ClearStep":
        sequence.leave(step)
    else:
        sequence.enter(step, selected=True)
    return {edge}
