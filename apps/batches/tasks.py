from celery import shared_task
from django.db import connection

from apps.batches.services.actions import make_due_calls


@shared_task(name="phaseline.reaction_functions")
def make_calls() -> None:
    try:
        make_due_calls()
    finally:
        connection.close()
