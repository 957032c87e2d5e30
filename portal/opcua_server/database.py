"""Django from the server's event loop: one thread for the picture, and one for what clients do."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from django.db import DatabaseError, InterfaceError, connection

Result = TypeVar("Result")


class Database:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "database")

    def submit(self, job: Callable[..., Result], *arguments: Any) -> Future[Result]:
        def guarded() -> Result:
            try:
                return job(*arguments)
            except (DatabaseError, InterfaceError):
                connection.close()  # The next job connects afresh.
                raise

        return self._thread.submit(guarded)

    async def __call__(self, job: Callable[..., Result], *arguments: Any) -> Result:
        return await asyncio.wrap_future(self.submit(job, *arguments))
