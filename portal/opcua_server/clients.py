"""A client's session: it sees its own areas, and its writes and calls become the portal's commands."""

import asyncio
import json
import time
from dataclasses import dataclass
from typing import Any

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User, UserRole

from apps.accounts.api.errors import as_problem
from apps.accounts.api.parsers import UNSTORABLE
from apps.accounts.problems import Forbidden, Invalid, Problem
from apps.sequencer.models import Command
from portal.opcua_server import access
from portal.opcua_server.database import Database
from portal.opcua_server.mirror import INPUTS, Mirror
from portal.opcua_server.nodes import CREATE_BATCH, Memory
from runtime.core import limits
from runtime.core.values import Json, Value, fit
from runtime.opcua.conversion import NODE_TYPES
from runtime.opcua.serving import EncryptedSession

Status = ua.StatusCodes
ANSWER_S = 5.0
LONGEST_NAME = 256
WRITE_STATUS = {"done": Status.Good, "refused": Status.BadOutOfRange, "pending": Status.BadTimeout}
NOWHERE = ua.NodeId("nowhere", 0)


@dataclass
class Person(User):
    login: access.Login | None = None


@dataclass(frozen=True)
class Shared:
    mirror: Mirror
    database: Database


class ClientSession(EncryptedSession):
    @property
    def login(self) -> access.Login:
        login: access.Login = self.user.login
        return login

    @property
    def shared(self) -> Shared:
        shared: Shared = self.iserver.shared
        return shared

    def activate_session(self, params: Any, peer_certificate: bytes | None) -> Any:
        self.iserver.user_manager = self  # asyncua asks it within this call, and gives no address.
        return super().activate_session(params, peer_certificate)

    def get_user(
        self, _server: Any, username: str | None, password: str | None, certificate: Any
    ) -> Person | None:
        if not username or not password or UNSTORABLE.search(username + password):
            return None
        if self.is_activated() and username.lower() != self.login.actor.username.lower():
            raise ServiceError(
                Status.BadIdentityChangeNotSupported
            )  # It would keep the first one's subscriptions.
        login = self.shared.database.submit(access.log_in, username, password, self.name[0]).result()
        return Person(UserRole.User, login.actor.username, login) if login else None

    # Reading

    def _sees(self, node_id: Any) -> bool:
        node = self.shared.mirror.find(node_id)
        return node is None or self.login.actor.in_area(node.area_id)

    def _own(self, node_id: Any) -> Any:
        """What lies in another area does not exist for this client."""
        return node_id if self._sees(node_id) else NOWHERE

    async def read(self, params: Any) -> Any:
        for each in params.NodesToRead:
            each.NodeId = self._own(each.NodeId)
        return await super().read(params)

    async def browse(self, params: Any) -> Any:
        for each in params.NodesToBrowse:
            each.NodeId = self._own(each.NodeId)
        results = await super().browse(params)
        for result in results:
            result.References = [each for each in result.References if self._sees(each.NodeId)]
        return results

    async def translate_browsepaths_to_nodeids(self, params: Any) -> Any:
        results = await super().translate_browsepaths_to_nodeids(params)
        for result in results:
            result.Targets = [each for each in result.Targets if self._sees(each.TargetId)]
            if result.StatusCode.is_good() and not result.Targets:
                result.StatusCode = ua.StatusCode(Status.BadNoMatch)
        return results

    async def create_monitored_items(self, params: Any) -> Any:
        for each in params.ItemsToCreate:
            each.ItemToMonitor.NodeId = self._own(each.ItemToMonitor.NodeId)
        return await super().create_monitored_items(params)

    # Writing

    async def write(self, params: Any) -> list[Any]:
        """All of a request or none of it, so it must stay within one memory."""
        values: dict[Memory, dict[str, Value]] = {}
        codes = [self._gather(each, values) for each in params.NodesToWrite]
        if any(codes) or len(values) != 1:
            return [ua.StatusCode(code or Status.BadOperationAbandoned) for code in codes]
        [(memory, own)] = values.items()
        try:
            command = await self._do(f"OPC UA write of {', '.join(own)}", access.write, memory, own)
            code = WRITE_STATUS[(await self._await(command))[0]]
        except Problem as problem:
            code = Status.BadUserAccessDenied if isinstance(problem, Forbidden) else Status.BadInvalidState
        return [ua.StatusCode(code) for _ in codes]

    def _gather(self, write: Any, values: dict[Memory, dict[str, Value]]) -> int:
        node, variant = self.shared.mirror.exactly(write.NodeId), write.Value.Value
        if not self._sees(write.NodeId) or write.NodeId not in self.aspace:
            return int(Status.BadNodeIdUnknown)
        is_value = write.AttributeId == ua.AttributeIds.Value and not write.IndexRange
        if not (node and node.writes and node.type and is_value):
            return int(Status.BadNotWritable)
        if variant.VariantType is not NODE_TYPES[node.type] or variant.is_array:
            return int(Status.BadTypeMismatch)
        try:
            value = fit("" if variant.Value is None else variant.Value, node.type)
        except ValueError:
            return int(Status.BadOutOfRange)
        values.setdefault(node.writes[0], {})[node.writes[1]] = value
        return int(Status.BadOutOfRange if UNSTORABLE.search(str(value)) else Status.Good)

    # Commanding

    async def call(self, params: Any) -> list[Any]:
        return [await self._call(each) for each in params]

    async def _call(self, request: Any) -> Any:
        node = self.shared.mirror.exactly(self._own(request.ObjectId))
        method = self.shared.mirror.method_of(request.MethodId)
        given = ["" if each.Value is None else each.Value for each in request.InputArguments or ()]
        if node is None or method not in node.methods:
            return _failure(Status.BadMethodInvalid if node else Status.BadNodeIdUnknown)
        if missing := len(INPUTS.get(method, ())) - len(given):
            return _failure(Status.BadArgumentsMissing if missing > 0 else Status.BadTooManyArguments)
        if not all(isinstance(each, str) and not UNSTORABLE.search(each) for each in given):
            return _failure(Status.BadInvalidArgument)
        try:
            if method == CREATE_BATCH:
                return await self._create_batch(*given)
            name, args = (given[0][:100], _arguments(given[1])) if given else (method, {})
            if node.run_id is None:
                return _answer(False, "No run is on this unit, or several are. Command the run itself.")
            what = f"OPC UA {name} on {node.label}"
            status, reason = await self._await(await self._do(what, access.command, node.run_id, name, args))
        except Forbidden:
            return _failure(Status.BadUserAccessDenied)
        except Problem as problem:
            return _answer(False, problem.detail, *([0] if method == CREATE_BATCH else []))
        return _failure(Status.BadTimeout) if status == "pending" else _answer(status == "done", reason)

    async def _create_batch(self, recipe: str, name: str) -> Any:
        if max(len(recipe), len(name)) > LONGEST_NAME:
            raise Invalid(f"A name has at most {LONGEST_NAME} characters.")
        return _answer(
            True, "", await self._do(f"OPC UA batch of {recipe}", access.create_batch, recipe, name.strip())
        )

    async def _do(self, what: str, job: Any, *arguments: Any) -> Any:
        try:
            return await self.shared.database(job, self.login, *arguments)
        except Exception as failure:
            problem = as_problem(failure)
            if isinstance(problem, Forbidden):
                await self.shared.database(access.record_refusal, self.login, what, problem.detail)
            raise problem or failure from None

    async def _await(self, command: Command) -> tuple[str, str]:
        deadline = time.monotonic() + ANSWER_S
        while (answer := await self.shared.database(access.answer, command))[0] == "pending":
            if time.monotonic() > deadline:
                break
            await asyncio.sleep(0.05)
        return answer


def _arguments(text: str) -> Json:
    if len(text) > limits.SOCKET_MESSAGE_BYTES:
        raise Invalid("The arguments are longer than the limit of 64 KB.")
    try:
        args = json.loads(text or "{}")
        # What the journal could not store: NaN, half a character, a NUL.
        stored = json.dumps(args, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        args, stored = None, b""
    if not isinstance(args, dict) or rb"\u0000" in stored:
        raise Invalid('The arguments are a JSON object, such as {"step": "Drain"}.')
    return args


def _failure(code: int) -> Any:
    return ua.CallMethodResult(ua.StatusCode(code))


def _answer(*outputs: Value) -> Any:
    return ua.CallMethodResult(ua.StatusCode(), OutputArguments=[ua.Variant(each) for each in outputs])
