import pytest

from tests.fixtures.requirements import listed, table


@pytest.mark.covers("REC-27")
def test_the_table_hides_no_failed_skipped_or_missing_test():
    pages = {"page": [(f"X-{number}", "Words") for number in range(1, 6)]}
    results = {
        "X-1": {"a[1]": "passed", "a[2]": "passed"},
        "X-2": {"a": "passed", "b": "failed"},
        "X-3": {"a": "skipped"},
        "X-4": {"a": "passed", "b": "skipped"},
        "Y-1": {"a": "passed"},
    }
    _, lines = table(pages, results)
    rows = [line.split(" | ") for line in lines if line.startswith("| X")]
    assert [row[2] for row in rows] == ["passed", "FAILED", "SKIPPED", "passed in part", "NO TEST"]
    assert rows[0][3] == "`a`: 2 passed |"
    assert lines[-1].endswith("Y-1.")


@pytest.mark.covers("REC-27")
def test_the_list_of_record_requirements_is_whole():
    wanted = [f"REC-{number}" for number in range(1, 28)] + [f"UI-{number}" for number in range(1, 15)]
    assert [name for name, _ in listed()["records"]][: len(wanted)] == wanted
