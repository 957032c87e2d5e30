import pytest

from tests.charts.building import changed, chart, example, give, run


def texts(found):
    return [each["text"] for each in found]


@pytest.mark.covers("CHT-74")
@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("a AND on AND b", ["a", "b"]),
        ("a OR b AND on", ["a", "b"]),
        ("(a OR on) AND b", ["b"]),
        ("NOT (a OR on)", ["NOT on"]),
        ("n > 3 AND ABS(n) = 0", ["n > 3"]),
    ],
)
def test_criteria(condition, expected):
    simulation = run(chart(f"A > : {condition}", inputs="a b on n:INT"))
    simulation.set(on=True)
    simulation.scan(2)
    [wait] = simulation.explain()
    assert [each.text for each in wait.criteria] == expected
    assert wait.criteria[0].tag == wait.criteria[0].name


@pytest.mark.covers("CHT-72", "CHT-73", "CHT-75", "CHT-76")
def test_the_first_analysis_is_frozen_and_the_current_one_follows_the_plant():
    press = run(example("press"))
    press.set(Start=True, En2b=False, EStopOk=False)
    result = press.scan(52)
    [message] = result.events
    assert (message.action, message.object, message.exception) == ("chart.timeout", "LowerDie", True)
    assert [message.data[key] for key in ("chart", "mode", "transitions", "kind")] == [
        "Powder press",
        "AUTO",
        ["T2"],
        "monitoring",
    ]
    assert result.alarms[0].message == "Powder press: step Lower die timed out, waiting for a1."
    press.set(a1=True, En2b=True, EStopOk=True)
    assert press.scan(5).events == []
    first, current = (press.view()[f"{which}:LowerDie"] for which in ("first", "current"))
    assert texts(first["transitions"][0]["criteria"]) == ["a1"]
    assert texts(first["interlock"]) == ["EStopOk"]
    [off] = first["assignments"]
    assert (off["target"], texts(off["criteria"])) == (
        "DieDown",
        ["AutoEn", "En2b", "ManEn", "Hand2", "EStopOk"],
    )
    assert (current["transitions"][0]["holds"], current["interlock"], current["assignments"]) == (
        True,
        [],
        [],
    )
    result = give(press, "Ack")
    assert (result.events[0].action, result.alarms[0].active) == ("chart.timeout_cleared", False)


@pytest.mark.covers("CHT-75")
def test_a_long_list_is_cut_visibly():
    simulation = run(changed(chart("A > : a OR b OR c", inputs="a b c"), criteria_limit=2))
    simulation.scan()
    current = simulation.view()["current:A"]
    assert (texts(current["transitions"][0]["criteria"]), current["cut"]) == (["a", "b"], True)


@pytest.mark.covers("CHT-81")
def test_partial_results():
    simulation = run(chart("A > : (a OR b) AND c", inputs="a b c"))
    simulation.set(b=True)
    simulation.scan()
    before = simulation.engine.snapshot()
    [rung] = simulation.view()["logic:T1"]
    assert [(each["text"], each["value"]) for each in rung["tree"]["operands"]] == [
        ("a OR b", True),
        ("c", False),
    ]
    assert simulation.engine.snapshot() == before
