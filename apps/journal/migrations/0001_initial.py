from django.db import migrations, models

import apps.journal.encoding


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Alarm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.TextField(unique=True)),
                ("message", models.TextField()),
                ("advice", models.TextField(blank=True)),
                ("source", models.TextField(blank=True)),
                ("priority", models.PositiveSmallIntegerField(default=500)),
                ("run_id", models.BigIntegerField(db_index=True, null=True)),
                ("area_id", models.BigIntegerField(null=True)),
                ("active", models.BooleanField(db_index=True, default=False)),
                ("occurrence", models.PositiveIntegerField(default=0)),
                ("raised_at", models.DateTimeField(null=True)),
                ("cleared_at", models.DateTimeField(null=True)),
                ("acknowledged", models.BooleanField(db_index=True, default=True)),
                ("acknowledged_at", models.DateTimeField(null=True)),
                ("acknowledged_by", models.TextField(blank=True)),
                ("acknowledgement", models.CharField(blank=True, max_length=256)),
                ("shelved_until", models.DateTimeField(null=True)),
                ("suppressed", models.BooleanField(default=False)),
                ("out_of_service", models.BooleanField(default=False)),
                ("set_aside_by", models.TextField(blank=True)),
                ("set_aside_reason", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Category",
            fields=[
                ("name", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("group", models.CharField(max_length=100)),
                ("event_class", models.CharField(max_length=100)),
            ],
        ),
        migrations.CreateModel(
            name="Chain",
            fields=[
                ("name", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("seq", models.BigIntegerField(default=0)),
                ("hash", models.CharField(default="", max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("chain", models.CharField(max_length=100)),
                ("seq", models.BigIntegerField()),
                ("time", models.DateTimeField()),
                ("actor", models.TextField()),
                ("actor_name", models.TextField()),
                ("actor_kind", models.CharField(max_length=10)),
                ("address", models.TextField()),
                ("request_id", models.TextField()),
                ("action", models.TextField()),
                ("object_type", models.TextField()),
                ("object_id", models.TextField()),
                ("object", models.TextField()),
                ("element", models.TextField()),
                ("reason", models.TextField()),
                ("outcome", models.TextField()),
                ("run_id", models.BigIntegerField(null=True)),
                ("area_id", models.BigIntegerField(null=True)),
                ("exception", models.BooleanField()),
                ("group", models.TextField()),
                ("event_class", models.TextField()),
                ("before", apps.journal.encoding.JsonText()),
                ("after", apps.journal.encoding.JsonText()),
                ("data", apps.journal.encoding.JsonText()),
                ("hash", models.CharField(max_length=64)),
            ],
            options={
                "ordering": ["id"],
                "indexes": [
                    models.Index(fields=["run_id", "id"], name="entry_run"),
                    models.Index(fields=["action", "id"], name="entry_action"),
                    models.Index(fields=["actor", "id"], name="entry_actor"),
                    models.Index(fields=["object_type", "object_id", "id"], name="entry_object"),
                    models.Index(fields=["group", "id"], name="entry_group"),
                    models.Index(fields=["event_class", "id"], name="entry_class"),
                    models.Index(fields=["time"], name="entry_time"),
                    models.Index(
                        condition=models.Q(("exception", True)), fields=["id"], name="entry_exception"
                    ),
                    models.Index(
                        condition=models.Q(("exception", True)), fields=["run_id"], name="entry_run_exception"
                    ),
                ],
                "constraints": [models.UniqueConstraint(fields=("chain", "seq"), name="entry_place")],
            },
        ),
    ]
