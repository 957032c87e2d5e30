"""Settings come from `PHASELINE_*` environment variables; docs/commands.md lists them."""

from portal.settings.base import *  # noqa: F403
from portal.settings.web import *  # noqa: F403
