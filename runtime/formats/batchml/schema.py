"""Making a tree valid BatchML. Real files seldom are, and parts of them are written back.

V0401 and V0700 agree on all that a master recipe uses.
"""

import re
from datetime import datetime
from decimal import Decimal

from lxml import etree

from runtime.formats.recipes import measures, xml
from runtime.formats.text import Element

# The children of each element in their order: ? optional, * any number, + at least one.
_CONTENT = {
    "BatchInformation": "ListHeader* Description* MasterRecipe* EquipmentElement* EnumerationSet*",
    "ListHeader": "ID? Version? Description* Origin? CreateDate? ModificationLog*",
    "MasterRecipe": "ID Version? VersionDate? Description* Header? EquipmentRequirement* Formula? "
    "ProcedureLogic? RecipeElement* OtherInformation*",
    "RecipeElement": "ID Version? VersionDate? Description* RecipeElementType BuildingBlockElementID? "
    "BuildingBlockElementVersion? ActualEquipmentID* Header? EquipmentRequirement* Parameter* "
    "ProcedureLogic? RecipeElement* OtherInformation*",
    "Header": "ModificationLog* ApprovalHistory* EffectiveDate? ExpirationDate? ProductID? ProductName? "
    "BatchSize? ActualProductProduced* Status?",
    "ModificationLog": "ModifiedDate? Description* Author?",
    "ApprovalHistory": "FinalApprovalDate? Version? Description* IndividualApproval*",
    "IndividualApproval": "ApprovedBy? ApprovalDate? Description*",
    "BatchSize": "Nominal? Min? Max? ScaleReference? ScaledSize? UnitOfMeasure?",
    "EquipmentRequirement": "ID Constraint* Description?",
    "Constraint": "ID? Condition?",
    "Formula": "Parameter*",
    "Parameter": "ID Description? ParameterType ParameterSubType* Value* Scaled? ScaleReference? Parameter*",
    "Value": "ValueString+ DataInterpretation DataType UnitOfMeasure EnumerationSetID*",
    "ProcedureLogic": "Link* Step* Transition*",
    "Link": "ID FromID* ToID* LinkType Depiction EvaluationOrder? Description*",
    "FromID": "FromIDValue FromType IDScope",
    "ToID": "ToIDValue ToType IDScope",
    "Step": "ID RecipeElementID RecipeElementVersion Description*",
    "Transition": "ID Condition ConditionAnnotation? Description*",
    "OtherInformation": "ID? Value* Description*",
    "EquipmentElement": "ID Description* EquipmentElementType "
    "EquipmentElementLevel ClassInstanceAssociation* "
    "Property* EquipmentProceduralElementClass* EquipmentProceduralElement* EquipmentConnection* "
    "EquipmentElement* EquipmentElementID*",
    "ClassInstanceAssociation": "ClassEquipmentID MemberEquipmentID Description*",
    "Property": "ID Description* Value? Property*",
    "EquipmentProceduralElementClass": "ID Description* EquipmentProceduralElementType Parameter*",
    "EquipmentProceduralElement": "ID Description* EquipmentProceduralElementType "
    "EquipmentProceduralElementClassID? Parameter*",
    "EquipmentConnection": "ID Description* ConnectionType FromEquipmentID* ToEquipmentID*",
    "EnumerationSet": "ID Description* Enumeration*",
    "Enumeration": "EnumerationNumber EnumerationString? Description*",
}
CONTENT = {parent: dict(re.findall(r"(\w+)([?*+]?)", children)) for parent, children in _CONTENT.items()}

# The first of each is the default.
_CODES = {
    "RecipeElementType": "Other Procedure UnitRecipe UnitProcedure Operation Phase Allocation Begin "
    "End RecipeSegment",
    "ParameterType": "ProcessParameter ProcessInput ProcessOutput Other",
    "DataInterpretation": "Constant Reference Equation External Other",
    "DataType": "Other Amount BinaryObject Code DateTime Identifier Indicator Measure Numeric Quantity Text "
    "byte unsignedByte binary integer positiveInteger negativeInteger nonNegativeInteger nonPositiveInteger "
    "int unsignedInt long unsignedLong short unsignedShort decimal float double boolean time timeInstant "
    "timePeriod duration date dateTime month year century recurringDay recurringDate recurringDuration Name "
    "QName NCName uriReference language ID IDREF IDREFS ENTITY ENTITIES NOTATION NMTOKEN "
    "NMTOKENS Enumeration "
    "SVG string",
    "LinkType": "ControlLink TransferLink SynchronizationLink ParallelDivergent ParallelConvergent "
    "SerialDivergent SerialConvergent Other",
    "Depiction": "Line None ID LineAndID LineAndArrow LineArrowAndID Other",
    "FromType": "Other Step Transition Link",
    "ToType": "Other Step Transition Link",
    "IDScope": "Internal External Other",
    "Status": "Other Idle Running Complete Pausing Paused Holding Held Restarting Stopping Stopped "
    "Aborting Aborted",
    "EquipmentElementType": "Other Class Element",
    "EquipmentElementLevel": "Other Enterprise Site Area ProcessCell Unit ProductionLine "
    "WorkCell ProductionUnit "
    "StorageZone StorageUnit WorkCenter WorkUnit EquipmentModule ControlModule",
    "EquipmentProceduralElementType": "Other Procedure UnitProcedure Operation Phase",
    "ConnectionType": "Other MaterialMovement",
}
CODES = {tag: codes.split() for tag, codes in _CODES.items()}
DECIMALS = ("Nominal", "Min", "Max", "ScaleReference", "ScaledSize", "EvaluationOrder", "EnumerationNumber")
SCALED = {"yes": "Yes", "true": "Yes", "no": "No", "false": "No"}
US_DATE = re.compile(
    r"([0-9]{1,2})/(1[3-9]|[23][0-9])/([0-9]{4})"
)  # Only where day and month cannot be mixed up.
XSI = "{http://www.w3.org/2001/XMLSchema-instance}"


def conform(element: Element, lost: list[str], around: str = "the file") -> None:
    """Order the children, add those required, and drop into `lost` whatever the schema refuses."""
    content = CONTENT[element.tag]
    if name := xml.text(element, "ID"):
        around = f"{element.tag} {name}"
    _drop_attributes(element, lost, around)
    if element.text and element.text.strip():
        lost.append(f"the text “{element.text.strip()[:60]}” in {around}")
    element.text = None
    groups: dict[str, list[Element]] = {tag: [] for tag in content}
    for child in list(element):
        child.tail = None
        many = content.get(child.tag)
        if many is None or (many in ("", "?") and groups[child.tag]):
            fits = False
        elif child.tag in CONTENT:
            fits = _has_text(child) or child.tag == "Value"
            if fits:
                conform(child, lost, around)
        else:
            fits = (_has_text(child) or many in ("", "+")) and _conform_leaf(child, lost, around)
        if fits:
            groups[child.tag].append(child)
        elif _has_text(child):
            shown = " ".join("".join(child.itertext()).split())[:60]  # type: ignore[arg-type]
            lost.append(f"{etree.QName(child).localname} “{shown}” of {around}")
    if groups.get("EquipmentProceduralElementClassID") and groups["Parameter"]:
        lost.append(f"the class of {around}")
        groups["EquipmentProceduralElementClassID"] = []
    for tag, many in content.items():
        if many in ("", "+") and not groups[tag]:
            groups[tag].append(xml.add(element, tag, CODES.get(tag, ["0" if tag in DECIMALS else ""])[0]))
    element[:] = [child for group in groups.values() for child in group]


def _has_text(element: Element) -> bool:
    return any(each.strip() for each in element.itertext())


def _drop_attributes(element: Element, lost: list[str], around: str) -> None:
    for name, value in element.attrib.items():
        if name == "OtherValue" and element.tag in CODES:
            continue
        if not str(name).startswith(XSI):
            lost.append(f"the attribute {name!s}=“{value!s}” of {element.tag} in {around}")
        del element.attrib[name]


def _conform_leaf(leaf: Element, lost: list[str], around: str) -> bool:
    if len(leaf):
        return False
    _drop_attributes(leaf, lost, around)
    value = (leaf.text or "").strip()
    if codes := CODES.get(leaf.tag):
        alike = (each for each in codes if each.casefold() == value.casefold())
        leaf.text = value if value in codes else next(alike, "Other" if value else codes[0])
        if value and leaf.text.casefold() != value.casefold():
            leaf.set("OtherValue", value)
        return True
    if leaf.tag == "Scaled":
        valid = SCALED.get(value.casefold())
    elif leaf.tag in DECIMALS:
        number = measures.number(value)
        valid = (
            format(Decimal(value), "f") if number is not None and len(f"{Decimal(value):f}") < 24 else None
        )
    elif leaf.tag.endswith("Date"):
        valid = _instant(value)
    else:
        return True
    leaf.text = valid or leaf.text
    return valid is not None


def _instant(value: str) -> str | None:
    try:
        if parts := US_DATE.fullmatch(value):
            value = f"{parts[3]}-{int(parts[1]):02}-{parts[2]}"
        moment = datetime.fromisoformat(value)
    except ValueError:
        return None
    offset = moment.utcoffset()
    if offset and (offset.total_seconds() % 60 or abs(offset.total_seconds()) > 14 * 3600):
        return None
    return moment.isoformat()


def qualified(root: Element, namespace: str) -> Element:
    result = etree.Element(f"{{{namespace}}}{root.tag}", nsmap={None: namespace})  # type: ignore[dict-item]
    result.extend(root)
    for element in result.iterdescendants():
        element.tag = f"{{{namespace}}}{element.tag}"
    etree.cleanup_namespaces(result)
    return result
