"""What the layers above use of the plant, so that it is not rebound or removed under them."""

from collections.abc import Callable, Collection, Iterable

# Called with tag names and unit names. Gives the names of the unfinished runs that use any of them.
Check = Callable[[Collection[str], Collection[str]], Iterable[str]]

_checks: list[Check] = []


def register(check: Check) -> Check:
    if check not in _checks:
        _checks.append(check)
    return check


def users(*, tags: Collection[str] = (), units: Collection[str] = ()) -> list[str]:
    if not tags and not units:
        return []
    return sorted({name for check in _checks for name in check(tags, units)})
