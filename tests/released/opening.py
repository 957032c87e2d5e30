"""Upgrades the install in PHASELINE_DATA, uses all that it holds, and prints what it found."""

import json

from portal.cli.install import start_django

start_django(upgrade=True)

from apps.journal.verify import verify  # noqa: E402
from apps.recipes.models import Version  # noqa: E402
from apps.recipes.services import require_intact  # noqa: E402
from apps.sequencer.hosting.store import DatabaseStore  # noqa: E402
from apps.sequencer.models import Lease  # noqa: E402
from runtime.controller.controller import Controller  # noqa: E402
from runtime.engines.kinds import RunSpec  # noqa: E402
from runtime.engines.protocol import Restart  # noqa: E402

kinds, runs = set(), {}
for version in Version.objects.all():
    require_intact(version)
    kinds.add(version.parsed().kind)
for lease in Lease.objects.all():
    saved, controller = DatabaseStore(lease.pk, lease.token).load(), Controller()
    now_ms = saved.controller["now_ms"] + 60_000
    controller.tags.configure(saved.configuration.tags)
    controller.restore(saved.controller, now_ms)
    for spec, checkpoint in saved.runs:
        controller.add(RunSpec.from_json(spec), checkpoint, Restart("shutdown", now_ms))
    controller.scan(now_ms, now_ms)
    runs |= {run.spec.document.kind: [run.state, run.engine.active] for run in controller.runs.values()}
print(json.dumps({"intact": verify(None).ok, "kinds": sorted(kinds), "runs": runs}))
