import os

from channels.routing import ProtocolTypeRouter, URLRouter
from django.core.asgi import get_asgi_application
from django.urls import re_path

from runtime.host.pauses import keep_pauses_short

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
http = get_asgi_application()

from apps.sequencer.consumer import LiveConsumer  # noqa: E402

keep_pauses_short()  # A long request must not hold up the live feed.
application = ProtocolTypeRouter(
    {"http": http, "websocket": URLRouter([re_path(r"^api/v1/live/?$", LiveConsumer.as_asgi())])}
)
