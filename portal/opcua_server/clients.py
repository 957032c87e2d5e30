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
from portal.opcua_server.mirror import ANY_COMMAND, Mirror
from runtime.core import limits
from runtime.core.values import Json, Value, fit
from runtime.opcua.conversion import NODE_TYPES
from runtime.opcua.serving import EncryptedSession

Status = ua.StatusCodes
ANSWER_S = 5.0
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
        return login and Person(UserRole.User, login.actor.username, login)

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
        """All of a request or none of it."""
        values: dict[int, dict[str, Value]] = {}
        codes = [self._gather(each, values) for each in params.NodesToWrite]
        if any(codes) or not codes:
            return [ua.StatusCode(code or Status.BadOperationAbandoned) for code in codes]
        names = ", ".join(name for own in values.values() for name in own)
        try:
            given = await self._do(f"OPC UA write of {names}", access.modify, values)
            answers = {each.controller_id: (await self._await(each))[0] for each in given}
        except Problem as problem:
            return [ua.StatusCode(_status_of(problem)) for _ in codes]
        outcome = {"done": Status.Good, "refused": Status.BadOutOfRange, "pending": Status.BadTimeout}
        owners = [self.shared.mirror.find(each.NodeId) for each in params.NodesToWrite]
        return [
            ua.StatusCode(
                outcome[answers.get(each.writes[0], "refused") if each and each.writes else "refused"]
            )
            for each in owners
        ]

    def _gather(self, write: Any, values: dict[int, dict[str, Value]]) -> int:
        node, variant = self.shared.mirror.find(write.NodeId), write.Value.Value
        if not self._sees(write.NodeId) or write.NodeId not in self.aspace:
            return int(Status.BadNodeIdUnknown)
        is_value = write.AttributeId == ua.AttributeIds.Value and not write.IndexRange
        if not (
            node
            and node.writes
            and node.type
            and is_value
            and write.NodeId.Identifier == f"Tags/{node.writes[1]}"
        ):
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
        node = self.shared.mirror.find(self._own(request.ObjectId))
        name = self.shared.mirror.command_of(request.MethodId)
        given = [each.Value for each in request.InputArguments or ()]
        if node is None:
            return ua.CallMethodResult(ua.StatusCode(Status.BadNodeIdUnknown))
        if node.commands is None or name not in (ANY_COMMAND, *node.commands):
            return ua.CallMethodResult(ua.StatusCode(Status.BadMethodInvalid))
        if len(given) != (wanted := 2 if name == ANY_COMMAND else 0):
            code = Status.BadArgumentsMissing if len(given) < wanted else Status.BadTooManyArguments
            return ua.CallMethodResult(ua.StatusCode(code))
        try:
            name, args = _command_in(*given) if given else (name, {})
            if node.run_id is None:
                return _answer(False, "No run is on this unit, or several are. Command the run itself.")
            command = await self._do(
                f"OPC UA {name} on {node.label}", access.command, node.run_id, name, args
            )
            status, reason = await self._await(command)
        except Forbidden:
            return ua.CallMethodResult(ua.StatusCode(Status.BadUserAccessDenied))
        except Problem as problem:
            return _answer(False, problem.detail)
        if status == "pending":
            return ua.CallMethodResult(ua.StatusCode(Status.BadTimeout))
        return _answer(status == "done", reason)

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


def _command_in(name: object, text: object) -> tuple[str, Json]:
    if not isinstance(name, str) or not isinstance(text, str | None) or UNSTORABLE.search(name):
        raise Invalid("The name and the arguments are texts.")
    if len(text or "") > limits.SOCKET_MESSAGE_BYTES:
        raise Invalid("The arguments are longer than the limit of 64 KB.")
    try:
        args = json.loads(text or "{}")
        # What the journal could not store: NaN, half a character, a NUL.
        stored = json.dumps(args, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        args, stored = None, b""
    if not isinstance(args, dict) or rb"\u0000" in stored:
        raise Invalid('The arguments are a JSON object, such as {"step": "Drain"}.')
    return name[:100], args


def _status_of(problem: Problem) -> int:
    return int(Status.BadUserAccessDenied if isinstance(problem, Forbidden) else Status.BadInvalidState)


def _answer(done: bool, reason: str) -> Any:
    outputs = [ua.Variant(done, ua.VariantType.Boolean), ua.Variant(reason, ua.VariantType.String)]
    return ua.CallMethodResult(ua.StatusCode(), OutputArguments=outputs)
