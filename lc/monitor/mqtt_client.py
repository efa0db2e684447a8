"""aiomqtt's client, with two things mended. Both are checked against a real broker."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Mapping
from typing import Any, TypeVar

import aiomqtt

_Result = TypeVar("_Result")


class Client(aiomqtt.Client):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._asked: dict[int, asyncio.Future[bool]] = {}

    async def deliver(self, topic: str, text: str, retain: bool) -> bool:
        """False if the broker denies it, which only MQTT 5 can say. aiomqtt takes any answer for success."""
        sent = self._client.publish(topic, text, qos=1, retain=retain)
        if sent.rc:
            raise aiomqtt.MqttCodeError(sent.rc, "Could not publish message")
        self._asked[sent.mid] = answer = asyncio.get_running_loop().create_future()
        try:
            return bool(await self._wait_for(answer, None))
        finally:
            del self._asked[sent.mid]

    def _on_publish(self, client: Any, userdata: Any, mid: int, reason_code: Any, properties: Any) -> None:
        if mid in self._asked and not self._asked[mid].done():
            self._asked[mid].set_result(not reason_code.is_failure)
        super()._on_publish(client, userdata, mid, reason_code, properties)

    async def _wait_for(self, fut: Awaitable[_Result], timeout: float | None) -> _Result:
        """aiomqtt uses `asyncio.wait_for`, which in Python 3.11 loses a cancellation that comes with the answer."""
        try:
            async with asyncio.timeout(self.timeout if timeout is None else timeout):
                return await fut
        except TimeoutError:
            raise aiomqtt.MqttError("Operation timed out") from None


@contextlib.asynccontextmanager
async def connected(options: Mapping[str, Any], try_version_5: bool) -> AsyncIterator[Client]:
    """In MQTT 3.1.1 if a broker that is there will not speak 5."""
    async with contextlib.AsyncExitStack() as stack:
        client = None
        if try_version_5:
            try:
                client = await stack.enter_async_context(Client(**options, protocol=aiomqtt.ProtocolVersion.V5))
            except aiomqtt.MqttError as error:
                if isinstance(error.__context__, ConnectionRefusedError):
                    raise
        yield client or await stack.enter_async_context(Client(**options))
