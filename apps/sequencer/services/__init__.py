from apps.sequencer.services.commands import command_controller, submit_command
from apps.sequencer.services.runs import change_spec, create_run, prepare, update_run

__all__ = ["change_spec", "command_controller", "create_run", "prepare", "submit_command", "update_run"]
