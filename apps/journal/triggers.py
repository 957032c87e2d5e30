"""Database triggers that refuse to change or delete a row of an append-only table."""

from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections

REFUSAL = "This record cannot be changed or deleted"


def _tables(using: str) -> list[str]:
    existing = connections[using].introspection.table_names()
    wanted = (model._meta.db_table for model in apps.get_models() if getattr(model, "append_only", False))
    return [table for table in wanted if table in existing]


def install(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for table in _tables(using):
            if connection.vendor == "sqlite":
                for verb in ("update", "delete"):
                    cursor.execute(
                        f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
                        f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                    )
                continue
            cursor.execute("SELECT 1 FROM pg_trigger WHERE tgname = %s", [f"{table}_append_only"])
            if cursor.fetchone():
                continue
            cursor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; END $$"
            )
            cursor.execute(
                f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
            )


def after_migrate(using: str, **_: Any) -> None:
    install(using)
