from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class FeedConfig(AppConfig):
    name = "apps.feed"

    def ready(self) -> None:
        autodiscover_modules("topics")
