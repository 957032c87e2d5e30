"""Whether a condition can hold, alone and behind the alternatives before it."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from runtime import st
from runtime.verification.budget import Budget
from runtime.verification.net import Operand

if TYPE_CHECKING:
    from runtime.verification.logic import Logic

PLAIN = re.compile(r"\s*(?:TRUE|(?:NOT\s+)?(?!FALSE\b)[a-z_][\w.]*)?\s*", re.IGNORECASE)


class Judge:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    @cached_property
    def _logic(self) -> "Logic":
        from runtime.verification.logic import Logic  # Z3 takes a moment to load, and is often not needed.

        return Logic()

    def can_hold(
        self, text: str, operands: Mapping[str, Operand], where: str, unless: Sequence[str] = ()
    ) -> bool:
        """True also where that cannot be ruled out."""
        if not unless and PLAIN.fullmatch(text):
            return True
        self._budget.spend()
        logic = self._logic
        logic.facts = []
        try:
            holds, *fails = (logic.condition(each.strip() or "TRUE", operands) for each in (text, *unless))
        except st.StError:
            return True
        verdict = logic.possible([holds], fails)
        if verdict is None:
            self._budget.undecided.append(where)
        return verdict is not False
