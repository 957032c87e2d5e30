"""The bodies of one POU, in any language but SFC, as ST."""

from runtime import st
from runtime.engines.chart.source import words
from runtime.formats.iec_text import instructions
from runtime.formats.iec_text.project import Names, Untranslatable
from runtime.formats.iec_text.reader import condition_of
from runtime.formats.plcopen import elements as xml
from runtime.formats.plcopen.networks import Network
from runtime.formats.text import Element


def language(body: Element | None) -> Element | None:
    """The element that holds the logic. CODESYS puts languages beyond the standard in `addData`."""
    children = [] if body is None else [each for each in body if xml.tag(each) != "documentation"]
    found = next((each for each in children if xml.tag(each) != "addData"), None)
    if found is None or (xml.tag(found) == "ST" and not xml.text(found)):
        foreign = [inner for data in xml.every(body, "addData/data") for inner in data if len(inner)]
        return foreign[0] if foreign else found
    return found


class Bodies:
    def __init__(self, names: Names, pous: dict[str, st.Pou]) -> None:
        self.names, self.pous = names, pous
        self.actions: list[st.Pou] = []

    def network(self, logic: Element, owner: str) -> Network:
        return Network(logic, self.names, self.pous, owner)

    def statements(self, body: Element | None, owner: str) -> str:
        logic = language(body)
        if logic is None or xml.tag(logic) == "ST":
            return xml.text(logic)
        if xml.tag(logic) == "IL":
            return instructions.to_statements(xml.text(logic), self.names)
        try:
            if xml.tag(logic) not in ("LD", "FBD"):
                raise Untranslatable(f"the element {xml.described(logic)}")
            return self.network(logic, owner).statements()
        except Untranslatable as failure:
            return failure.stand_in(xml.original(logic))

    def condition(self, body: Element | None, name: str) -> tuple[str, list[str]]:
        """The expression, and the statements that must run in every scan to feed it."""
        logic = language(body)
        try:
            if logic is None:
                raise Untranslatable("a transition without a condition")
            if xml.tag(logic) in ("ST", "IL"):
                return self._textual(xml.text(logic), xml.tag(logic), name)
            if xml.tag(logic) not in ("LD", "FBD"):
                raise Untranslatable(f"the element {xml.described(logic)}")
            network = self.network(logic, name or "Transition")
            return network.condition(name), network.lines
        except Untranslatable as failure:
            return failure.stand_in("" if logic is None else xml.original(logic), end=""), []

    def _textual(self, text: str, kind: str, name: str) -> tuple[str, list[str]]:
        found = words(text)
        spelt = [token.value.casefold() for token in found]
        if not found and not text.startswith("(*"):
            raise Untranslatable("a transition without a condition")
        if kind == "IL" and spelt[-2:] == ["st", name.casefold()]:
            return condition_of(text[: found[-2].start_pos], self.names), []
        if name and name.casefold() in spelt and ":=" in spelt:
            if spelt[:2] == [name.casefold(), ":="] and ";" not in spelt[:-1]:
                return condition_of(text[found[1].start_pos :], self.names), []
            result = self.names.declare(name, "BOOL")
            return result, [st.rename(text, {name: result})]
        return condition_of(text, self.names), []
