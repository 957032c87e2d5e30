from apps.accounts.problems import NotFound
from apps.accounts.rights import require_area
from apps.feed.publish import kept
from apps.feed.topics import topic
from apps.journal.actors import Actor
from apps.panel.services import buffer
from apps.units.models import Controller
from runtime.core.values import Json


def _controller(actor: Actor, controller_id: str) -> Controller:
    controller = Controller.objects.filter(pk=controller_id).first()
    if controller is None:
        raise NotFound(f"There is no controller {controller_id}.")
    require_area(actor, controller.area_id)
    return controller


@topic(
    r"controllers/(?P<controller_id>[0-9]{1,15})/buffer",
    "events.view",
    example="controllers/1/buffer",
    refresh_s=0.5,
)
def diagnostic_buffer(actor: Actor, keys: list[str] | None, controller_id: str) -> Json:
    return buffer.live(_controller(actor, controller_id))


@topic(r"controllers/(?P<controller_id>[0-9]{1,15})/host", "plant.view", example="controllers/1/host")
def host(actor: Actor, keys: list[str] | None, controller_id: str) -> Json:
    return kept(f"controllers/{_controller(actor, controller_id).pk}/host")
