"""Small PLCopen files, written out for the tests."""

from xml.sax.saxutils import escape

from runtime.formats import registry
from runtime.formats.base import Source


def wires(*sources):
    """Each source is an ID, or "ID.Pin"."""
    split = (str(each).partition(".") for each in sources)
    inner = "".join(f'<connection refLocalId="{key}" formalParameter="{pin}"/>' for key, _, pin in split)
    return f"<connectionPointIn>{inner}</connectionPointIn>" if sources else ""


def box(tag, key, *sources, inner="", x=0, y=0, **attributes):
    given = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f'<{tag} localId="{key}"{given}><position x="{x}" y="{y}"/>{wires(*sources)}{inner}</{tag}>'


def text(language, source):
    return f'<{language}><p xmlns="http://www.w3.org/1999/xhtml">{escape(source)}</p></{language}>'


def named(tag, key, name, *sources, **attributes):
    holder = "variable" if tag in ("contact", "coil") else "expression"
    return box(tag, key, *sources, inner=f"<{holder}>{escape(name)}</{holder}>", **attributes)


def block(key, type_name, outputs="OUT", instance="", **inputs):
    pins = "".join(
        f'<variable formalParameter="{pin}">{wires(source)}</variable>' for pin, source in inputs.items()
    )
    results = "".join(f'<variable formalParameter="{pin}"/>' for pin in outputs.split())
    inner = f"<inputVariables>{pins}</inputVariables><outputVariables>{results}</outputVariables>"
    return box("block", key, inner=inner, typeName=type_name, instanceName=instance)


def transition(key, source, condition, **attributes):
    return box(
        "transition",
        key,
        source,
        inner=f"<condition><inline>{text('ST', condition)}</inline></condition>",
        **attributes,
    )


def project(sfc, variables="", actions=""):
    declared = "".join(
        f'<variable name="{name}"><type><derived name="{kind or "BOOL"}"/></type></variable>'
        for name, _, kind in (each.partition(":") for each in variables.split())
    )
    pou = f"<interface><localVars>{declared}</localVars></interface><actions>{actions}</actions>"
    pou += f"<body><SFC>{sfc}</SFC></body>"
    return f'<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous><pou name="Tank" pouType="program">{pou}</pou></pous></types></project>'.encode()  # noqa: E501


def with_action(body, variables):
    """A chart that does nothing but run one action."""
    sfc = box("step", 1, name="Run", initialStep="true")
    sfc += box("actionBlock", 2, 1, inner='<action><reference name="Work"/></action>')
    return read(project(sfc, variables, f'<action name="Work"><body>{body}</body></action>'))


def read(data):
    return registry.read(Source(data if isinstance(data, bytes) else data.encode()))
