import pytest

from runtime.core.findings import BadInput
from runtime.engines.chart.kind import KIND
from runtime.engines.kinds import parse_document
from tests.charts.building import chart, faults, run, trace, uses

INITIAL = {"kind": "initial"}


@pytest.mark.covers("CHT-1", "CHT-4", "CHT-5", "CHT-6", "CHT-7", "CHT-100")
@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ("A > B; A > C; B > D; C > D; D >> A", None),
        ("A > B C; B > D; B > E; D > F; E > F; F C > G; G >", None),
        ("A > B C; B > ; B > D; D C > E; E >", None),
        ("A > B C; B > D E; D E > F; F C > G; G >", None),
        ("A > B C; B >> A; B > D; D C > E; E >", ("lane-jump", "T2")),
        ("A > B C; B >> C; B > D; D C > E; E >", ("lane-jump", "T2")),
        ("A > B C; B C > D; D >> B", ("lane-jump", "T3")),
        ("A > B; A > C; B C > D; D >", ("unreachable-join", "T3")),
        ("A > B C D; B C > E; D > ; E >", ("unreachable-join", "T2")),
        ("A > B C; B > ; C >", ("open-lanes", "T1")),
        ("A > B C; B C > D E; D E > F; F >", ("double-branching", "T2")),
        ("A > B C; B C > D; B C > E; D > ; E >", ("second-join", "T3")),
        ("A > B; B > ; C > B", ("unreachable-step", "C")),
        ("A > B; > B; B >", ("loose-transition", "T2")),
    ],
)
def test_structure(links, expected):
    found = faults(chart(links))
    assert expected in found if expected else not found


def test_the_iec_profile_only_warns_of_an_unsafe_chart():
    unsafe = chart("A > B C; B >> A; B > D; D C > E; E > A", profile="iec")
    assert not faults(unsafe)
    assert ("lane-jump", "T2") in faults(unsafe, severity="warning")


@pytest.mark.covers("CHT-2", "CHT-3")
def test_initial_steps():
    assert ("no-initial-step", None) in faults(chart("A >", steps={"A": {"kind": "permanent"}}))
    assert faults(chart("A > B; B >", steps={"B": INITIAL})) >= {("initial-steps", "B")}
    assert faults(chart("A >", steps={"A": {"waiting_time": "T#1s"}})) == {("initial-times", "A")}
    for links in ("A B > C; C >", "A B > C; C > D E; D > A; E > B"):
        lanes = chart(links, steps={"B": INITIAL})
        assert not faults(lanes)
        assert trace(run(lanes), 2) == ["A B", "C"]


@pytest.mark.covers("CHT-13", "CHT-20", "CHT-95")
@pytest.mark.parametrize(
    "body", ["AutoEn := TRUE;", "ManEn := TRUE;", "A.X := TRUE;", "A.T := T#1s;", "x := ;"]
)
def test_a_body_cannot_write_the_runtime(body):
    assert [element for _, element in faults(chart("A >", steps={"A": {"body": body}}))] == ["A"]


@pytest.mark.covers("CHT-13")
@pytest.mark.parametrize("condition", ["n", "n + 1", "Timer(IN := TRUE)", "Missing"])
def test_a_condition_is_a_boolean_expression(condition):
    assert [element for _, element in faults(chart(f"A > : {condition}", local="n:INT Timer:TON"))] == ["T1"]


@pytest.mark.covers("CHT-24", "CHT-27")
def test_warnings():
    steps = {
        "A": {"body": "p := AutoEn;"},
        "B": {"body": "p := AutoEn;", "waiting_time": "T#2s", "monitoring_time": "T#2s"},
    }
    assert faults(chart("A > B; B >", outputs="p", steps=steps), severity="warning") == {
        ("double-write", "B"),
        ("times", "B"),
    }


@pytest.mark.covers("CHT-96", "CHT-97")
@pytest.mark.parametrize(
    ("associations", "code"),
    [
        (["p L"], "qualifier"),
        (["p X"], "qualifier"),
        (["n N"], "unknown-action"),
        (["p L T#1s", "p D T#2s"], "timed-clash"),
    ],
)
def test_associations(associations, code):
    assert faults(chart("A >", outputs="p n:INT", steps={"A": uses(*associations)})) == {(code, "A")}


@pytest.mark.covers("CHT-8")
def test_capacity_and_limits():
    lanes = [[f"L{lane}_{n}" for n in range(16)] for lane in range(8)]
    links = [f"A > {' '.join(lane[0] for lane in lanes)}", f"{' '.join(lane[-1] for lane in lanes)} >"]
    links += [f"{a} > {b}" for lane in lanes for a, b in zip(lane, lane[1:], strict=False)]  # noqa: RUF007
    blocks = [{"letter": chr(65 + n), "all_steps": True, "body": "n := n + 1;"} for n in range(26)]
    result = run(chart(";".join(links), local="n:INT", blocks=blocks)).scan(17)
    assert (result.active, result.values["n"]) == ([lane[-1] for lane in lanes], 17 * 26)
    with pytest.raises(BadInput, match=r"steps: .* at most 10000"):
        parse_document({"kind": "chart", "name": "Big", "steps": [{"name": "A"}] * 10_001})


@pytest.mark.covers("CHT-7", "CHT-56")
def test_a_chart_with_errors_does_not_run():
    with pytest.raises(BadInput, match=r"transition T1.*Missing"):
        run(chart("A > : Missing"))


@pytest.mark.covers("CHT-82")
def test_a_new_chart_is_valid():
    blank = KIND.blank("New")
    assert (KIND.counts(blank), faults(blank)) == ((1, 1), set())


@pytest.mark.covers("CHT-94")
def test_diff():
    block = {"letter": "A", "body": "", "steps": ["A"]}
    old = chart("A > B: x; A > C; B > ; C >", inputs="x", blocks=[block])
    new = chart(
        "A > B: NOT x; A > C; B > C; C >",
        inputs="x",
        steps={"B": {"kind": "selective", "waiting_time": "T#1s"}},
        blocks=[block | {"steps": ["A", "B"]}],
        options={"skip_steps": True},
    )
    first, second, *rest = new.transitions
    new = new.model_copy(update={"transitions": (second, first, *rest), "layout": {"zoom": 2}})
    assert {(each.element, each.field, each.new) for each in KIND.diff(old, new)} == {
        ("B", "kind", "selective"),
        ("B", "waiting time", "T#1s"),
        ("T1", "condition", "NOT x"),
        ("T3", "targets", "C"),
        ("block:A", "steps", "A; B"),
        (None, "options › skip steps", "true"),
        ("A", "order of alternatives", "C; B"),
    }
