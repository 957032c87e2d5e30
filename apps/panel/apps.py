from django.apps import AppConfig


class PanelConfig(AppConfig):
    name = "apps.panel"

    def ready(self) -> None:
        from django.contrib.auth.signals import user_logged_out

        from apps.panel.services import processors, protection
        from apps.sequencer import hooks

        hooks.on_command(protection.guard_command)
        hooks.on_readings(processors.attend)
        user_logged_out.connect(protection.end_passes)
