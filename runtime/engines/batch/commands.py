"""The commands of a batch. `docs/batch-api.md` lists their arguments."""

from runtime.engines.protocol import CommandRule

SUPERVISE = "runs.supervise"

COMMANDS = {
    "Start": CommandRule(),
    "Pause": CommandRule(),
    "Resume": CommandRule(),
    "Hold": CommandRule(exception=True),
    "Restart": CommandRule(),
    "Stop": CommandRule(
        confirm="Every active phase stops and the batch ends. It cannot be started again.", exception=True
    ),
    "Abort": CommandRule(
        confirm="Every active phase aborts and the batch ends. It cannot be started again.", exception=True
    ),
    "PausePhase": CommandRule(),
    "ResumePhase": CommandRule(),
    "HoldPhase": CommandRule(exception=True),
    "RestartPhase": CommandRule(),
    "Rerun": CommandRule(
        SUPERVISE,
        "The phase runs again from its beginning. What it has dosed is dosed again.",
        exception=True,
    ),
    "Escape": CommandRule(
        SUPERVISE, "The phase is abandoned unfinished and the recipe goes on.", exception=True
    ),
    "Mode": CommandRule(),
    "Step": CommandRule(),
    "Jump": CommandRule(SUPERVISE, "The steps in between are left out.", exception=True),
    "Skip": CommandRule(SUPERVISE, "What the element waits for is taken as met.", exception=True),
    "Answer": CommandRule(),
    "ChooseUnit": CommandRule(),
    "SetValue": CommandRule(),
    "Logic": CommandRule(
        SUPERVISE, "The document that carries out the phase is commanded directly.", exception=True
    ),
}
