"""The demo plant behind an OPC UA server, as a process of its own. It listens on loopback only."""

import argparse
import asyncio
import logging
import signal
import time
from pathlib import Path
from typing import Any

from asyncua import ua

from runtime.core.values import Reading
from runtime.opcua import demo_files
from runtime.opcua.conversion import NODE_TYPES
from runtime.opcua.serving import EncryptedSession, new_server
from runtime.opcua.tree import Tree
from runtime.simulation.plant.process import Process, all_skids
from runtime.simulation.plant.skid import NAMESPACE

CYCLE_S = 0.05
LONGEST_STEP_S = 0.25  # A starved process lets the plant run slow, rather than jump.
SAVE_S = 1.0


class DemoPlant:
    def __init__(self, process: Process) -> None:
        self.process = process
        self._shown: dict[str, Reading] = {}
        self._seen: dict[str, object] = {}
        self._tree: Tree

    async def open(self, port: int, folder: Path) -> Any:
        plant = self

        class PlantSession(EncryptedSession):
            async def write(self, params: Any) -> list[Any]:
                return [ua.StatusCode(await plant.take(each)) for each in params.NodesToWrite]

        identity = demo_files.identity(folder)
        server = await new_server("Phaseline demo plant", demo_files.HOST, port, identity, PlantSession)
        server.set_identity_tokens([ua.AnonymousIdentityToken])
        server.disable_clock()  # Its loop would delay every stop by up to a second.
        tree = self._tree = Tree(server, await server.register_namespace(NAMESPACE))
        for name, each in self.process.signals.items():
            *folders, label = name.split(".")
            for depth in range(1, len(folders) + 1):
                if (path := ".".join(folders[:depth])) not in tree:
                    tree.put_object(path, folders[depth - 1], ".".join(folders[: depth - 1]) or None)
            tree.put_variable(
                name, label, ".".join(folders), each.type, each.description, writable=each.writable
            )
            if each.unit:
                tree.put_unit_of_measure(name, each.unit)
        await self.show()
        await server.start()
        return server

    async def take(self, write: Any) -> int:
        """As strict as an S7: the node's own type, and nothing but the value."""
        name, value = write.NodeId.Identifier, write.Value
        target = self.process.signals.get(name)
        if target is None or write.NodeId != self._tree.node(name):
            return int(ua.StatusCodes.BadNodeIdUnknown)
        if not target.writable or write.AttributeId != ua.AttributeIds.Value:
            return int(ua.StatusCodes.BadNotWritable)
        if value.SourceTimestamp or value.ServerTimestamp or write.IndexRange:
            return int(ua.StatusCodes.BadWriteNotSupported)
        if value.Value.VariantType is not NODE_TYPES[target.type] or value.Value.is_array:
            return int(ua.StatusCodes.BadTypeMismatch)
        try:
            self.process.write(name, value.Value.Value)
        except ValueError:
            return int(ua.StatusCodes.BadOutOfRange)
        await self._show(name)
        return int(ua.StatusCodes.Good)

    async def show(self) -> None:
        values, bad, seen = self.process.values, self.process.bad, self._seen
        for name in self.process.signals:
            if seen.get(name, seen) != (None if name in bad else values[name]):
                await self._show(name)

    async def _show(self, name: str) -> None:
        self._seen[name] = None if name in self.process.bad else self.process.values[name]
        reading = self.process.read(name)
        if reading != self._shown.get(name):
            self._shown[name] = reading
            await self._tree.show(name, reading, self.process.signals[name].type)


async def serve(port: int, folder: Path) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    plant = DemoPlant(Process(all_skids(), demo_files.load_memory(folder)))
    server = await plant.open(port, folder)
    print(f"The demo plant is ready at opc.tcp://{demo_files.HOST}:{port}", flush=True)
    stepped = saved = time.monotonic()
    try:
        while not stop.is_set():
            await asyncio.sleep(CYCLE_S)
            now = time.monotonic()
            plant.process.step(min(now - stepped, LONGEST_STEP_S))
            stepped = now
            await plant.show()
            if now - saved >= SAVE_S:
                saved = now
                await asyncio.to_thread(demo_files.save_memory, folder, dict(plant.process.values))
    finally:
        await server.stop()
        demo_files.save_memory(folder, plant.process.values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, required=True)
    parser.add_argument("--data", type=Path, required=True, help="folder for its certificate and memory")
    arguments = parser.parse_args()
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)
    try:
        asyncio.run(serve(arguments.port, arguments.data))
    except OSError as failure:
        parser.exit(1, f"The demo plant cannot run: {failure}\n")


if __name__ == "__main__":
    main()
