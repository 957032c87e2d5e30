"""Whether a procedure's graph can run: connections, transitions and the nesting of parallel branches."""

from collections.abc import Callable, Iterable, Iterator

from runtime.core.findings import Finding
from runtime.engines.batch.model import Transition
from runtime.engines.batch.plan import Level, Node, Strand

TRANSPARENT = ("branch", "merge", "target")


def check_structure(level: Level) -> list[Finding]:
    findings = list(_connections(level))
    sound = not findings
    findings += _transitions(level)
    if sound:
        findings += mark_strands(level)
    if not any(node.is_step for node in level.nodes.values()):
        findings.append(level.error("no-phase", "It has no active step."))
    return findings


def reach(starts: Iterable[Node], following: Callable[[Node], Iterable[Node]]) -> list[Node]:
    found = dict.fromkeys(starts)
    queue = list(found)
    for node in queue:
        for other in following(node):
            if other not in found:
                found[other] = None
                queue.append(other)
    return queue


def _connections(level: Level) -> Iterator[Finding]:
    nodes = level.nodes.values()
    begins = [node for node in nodes if node.type == "begin"]
    ends = [node for node in nodes if node.type == "end"]
    if len(begins) != 1:
        yield level.error("begin", f"It needs one begin, and has {len(begins)}.")
    if not ends:
        yield level.error("end", "It has no end.")
    reached = set(reach(begins, lambda node: node.outputs))
    ending = set(reach(ends, lambda node: node.inputs))
    for node in nodes:
        if not node.inputs and node.type != "begin":
            yield node.error("open-connection", "Nothing leads to it.")
        elif not node.outputs and node.type != "end":
            yield node.error("open-connection", "Nothing follows it.")
        elif node.type in ("branch", "split") and len(node.outputs) < 2:
            yield node.error("open-connection", "It needs at least two ways out.")
        elif node.type in ("merge", "join", "target") and len(node.inputs) < 2:
            yield node.error("open-connection", "It needs at least two ways in.")
        elif begins and ends and not node.implied and not (node in reached and node in ending):
            yield node.error("unreachable", "It is on no way from the begin to the end.")


def _transitions(level: Level) -> Iterator[Finding]:
    transitions = [node for node in level.nodes.values() if node.type == "transition"]
    behind = (after for node in transitions for after in node.outputs)
    for node in reach(behind, lambda each: each.outputs if each.type in TRANSPARENT else ()):
        if node.type == "transition":
            yield node.error("two-transitions", "It directly follows another transition. Put a step between.")
    for node in level.nodes.values():
        for first in node.outputs if node.type in ("branch", "split") else ():
            if node.type == "branch" and first.type != "transition":
                yield first.error("branch-start", "Each path of a branch must begin with a transition.")
            elif node.type == "split" and first.type == "transition":
                # Other tools draw one there that always passes, which does no harm.
                report = first.warning if _always_passes(first) else first.error
                yield report("parallel-start", "A parallel branch must not begin with a transition.")
        if node.type == "split":
            bare = reach(
                node.outputs, lambda each: () if each.is_step or each.type == "join" else each.outputs
            )
            if any(each.type == "join" for each in bare):
                yield node.error("empty-parallel", "One of its parallel branches has a way with no step.")


def _always_passes(node: Node) -> bool:
    element = node.element
    assert isinstance(element, Transition)
    return not element.untranslated and element.condition.strip().upper() in ("", "TRUE")


def mark_strands(level: Level) -> list[Finding]:
    """Give each node its strand, and report the first place where strands do not fit together.

    A split divides its strand into one per branch. A join unites strands, and once it has all of a
    split's, they count as the strand before that split again. So splits and joins need not pair up.
    """
    splits: dict[str, Node] = {}
    arrived: dict[Node, list[Strand]] = {}
    joined_at: dict[tuple[str, int], Node] = {}
    for node in level.nodes.values():
        node.strand = None
    queue: list[tuple[Node, Strand]] = [(level.begin, frozenset())]
    for node, strand in queue:
        if node.type == "join":
            if not strand or any(part in joined_at for part in strand):
                return [node.error("alternatives-joined", "Alternative paths meet in a parallel join.")]
            joined_at.update(dict.fromkeys(strand, node))
            arrived.setdefault(node, []).append(strand)
            if len(arrived[node]) < len(node.inputs):
                continue
            strand = _united(arrived[node], splits)
            for part in strand:
                joined_at.pop(part, None)
        elif node.strand is not None:
            if node.strand == strand:
                continue
            if node.type == "target":
                return [
                    node.error("parallel-jump", "A jump leads into, out of or between parallel branches.")
                ]
            return [node.error("parallel-merged", "Parallel branches meet in a branch end. Use a join.")]
        node.strand = strand
        if node.type == "end" and strand:
            return [node.error("parallel-open", "It is reached before all parallel branches have joined.")]
        if node.type == "split":
            splits[node.path] = node
            queue += [(each, frozenset({(node.path, index)})) for index, each in enumerate(node.outputs)]
        else:
            queue += [(each, strand) for each in node.outputs]
    stuck = [node for node in arrived if node.strand is None]
    return [node.error("join-stuck", "It waits for a path that only begins behind it.") for node in stuck[:1]]


def _united(strands: list[Strand], splits: dict[str, Node]) -> Strand:
    parts = set().union(*strands)
    while True:
        for path in sorted({path for path, _ in parts}):
            whole = {(path, index) for index in range(len(splits[path].outputs))}
            if whole <= parts:
                parts = parts - whole | (splits[path].strand or set())
                break
        else:
            return frozenset(parts)


def jump_targets(source: Node, strand: Strand | None) -> list[Node]:
    """Where a position on `strand` may go: not across parallel branches, nor to where no step runs."""
    targets = []
    for node in source.level.nodes.values():
        if node.type == "join":
            fits = not node.implied and any(each.strand == strand for each in node.inputs)
        elif node.is_step or node.type in ("split", "end"):
            fits = node.strand == strand
        else:
            waits = node.type in ("branch", "allocation", "transition") and node.inputs[0].type != "branch"
            fits = waits and bool(strand) and node.strand == strand
        if fits:
            targets.append(node)
    return targets


def side_by_side(one: Node, other: Node) -> bool:
    """Whether the two stand in different parallel branches."""
    ours, theirs = [one, *one.blocks()][::-1], [other, *other.blocks()][::-1]
    left, right = next(
        (pair for pair in zip(ours, theirs, strict=False) if pair[0] is not pair[1]), (one, one)
    )
    if not left.strand or not right.strand or left.strand == right.strand:
        return False
    follows = reach([left], lambda node: node.outputs if node.strand else ())
    precedes = reach([left], lambda node: node.inputs if node.strand else ())
    return right not in follows and right not in precedes
