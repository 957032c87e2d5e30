from django.apps import AppConfig
from django.db.models.signals import post_migrate


class JournalConfig(AppConfig):
    name = "apps.journal"

    def ready(self) -> None:
        from apps.journal import triggers

        # Not in a migration: SQLite drops a table's triggers whenever a later migration rebuilds it.
        post_migrate.connect(triggers.after_migrate, sender=self)
