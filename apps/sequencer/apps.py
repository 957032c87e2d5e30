from django.apps import AppConfig


class SequencerConfig(AppConfig):
    name = "apps.sequencer"

    def ready(self) -> None:
        from apps.sequencer.services.runs import users_of
        from apps.units import usage

        usage.register(users_of)
