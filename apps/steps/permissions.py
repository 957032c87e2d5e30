from apps.accounts.rights import declare

_CHANGERS = ["supervisor", "engineer"]

declare("steps.step_preset", "Change a running step's timer preset", _CHANGERS)
declare("steps.jump_preset", "Change a running jump's timer preset", _CHANGERS)
declare("steps.step_write_on_exit", "Change whether a step condition writes exit outputs", _CHANGERS)
declare("steps.jump_write_on_exit", "Change whether a jump writes exit outputs", _CHANGERS)
declare("steps.jump_target", "Change a running jump's target", _CHANGERS)
declare("steps.entry_values", "Change a running step's entry values", _CHANGERS)
declare("steps.exit_values", "Change a running step's exit values", _CHANGERS)
declare("steps.initial_step", "Change a running program's initial step", _CHANGERS)
declare("steps.final_step", "Change a running program's final step", _CHANGERS)
declare("steps.load", "Load a file into a deployed step program", ["engineer"])
