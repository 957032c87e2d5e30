from django.apps import AppConfig


class DiagnosticsConfig(AppConfig):
    name = "apps.diagnostics"

    def ready(self) -> None:
        from apps.diagnostics import watching
        from apps.diagnostics.alarms import notifications
        from apps.journal.alarms import ON_RAISED
        from apps.sequencer import hooks

        hooks.on_readings(watching.observe)
        ON_RAISED.append(notifications.enqueue)
