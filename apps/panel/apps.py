from django.apps import AppConfig


class PanelConfig(AppConfig):
    name = "apps.panel"

    def ready(self) -> None:
        from django.contrib.auth.signals import user_logged_out

        from apps.panel.services import portable, processors, protection
        from apps.recipes.hooks import SETTINGS, Settings
        from apps.sequencer import hooks

        hooks.on_command(protection.guard_command)
        hooks.on_readings(processors.attend)
        SETTINGS["watch-tables"] = Settings(portable.dump_tables, portable.load_tables)
        user_logged_out.connect(protection.end_passes)
