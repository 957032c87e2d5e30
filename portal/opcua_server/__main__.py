import asyncio
import os

import django


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    django.setup()
    from portal.opcua_server.running import run

    asyncio.run(run())


if __name__ == "__main__":
    main()
