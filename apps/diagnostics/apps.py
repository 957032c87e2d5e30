from django.apps import AppConfig


class DiagnosticsConfig(AppConfig):
    name = "apps.diagnostics"

    def ready(self) -> None:
        from apps.diagnostics import portable, watching
        from apps.diagnostics.alarms import notifications
        from apps.journal.alarms import ON_RAISED
        from apps.recipes.hooks import SETTINGS
        from apps.sequencer import hooks

        hooks.on_readings(watching.observe)
        ON_RAISED.append(notifications.enqueue)
        SETTINGS.update(portable.SETTINGS)
