from runtime import st


def build(declarations, body, library="", **options):
    pou = st.parse_source(f"PROGRAM P VAR {declarations} END_VAR END_PROGRAM").pous[0]
    module = st.Module(pou.variables, library, **options)
    if module.errors:
        raise module.errors[0]
    return module.body(body), module.machine()


def run(declarations, body, library="", **options):
    code, machine = build(declarations, body, library, **options)
    code.run(machine)
    return machine.values()


def value(kind, expression, declarations=""):
    return run(f"x : {kind}; {declarations}", f"x := {expression};")["x"]
