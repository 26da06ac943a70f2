"""The connection to an MQTT broker runs in a thread, through paho, and keeps trying."""

import asyncio
import contextlib
import logging
import queue
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from lightd import bugs
from lightd.config.models import MqttConfig
from lightd.errors import LightdError
from lightd.inputs.turns import Work
from lightd.text import missing_package, printable

if TYPE_CHECKING:
    from paho.mqtt.client import Client

log = logging.getLogger(__name__)

RETRY_S, KEEPALIVE_S = 3, 10
GOODBYE_S, GOODBYE_S_PER_MESSAGE = 1, 0.02  # for the broker to say that it has our last words
MAX_QUEUED = 256  # messages that wait for the event loop; the broker holds the rest
MAX_PAYLOAD_BYTES = 16 * 1024  # the rest of a message is cut off
_GOODBYE = "mqtt goodbye"  # a thread's name


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Broker:
    """The two callbacks run on the event loop."""

    def __init__(
        self,
        config: MqttConfig,
        client_id: str,
        will_topic: str,
        on_connect: Callable[[], None],
        on_message: Callable[[Message], None],
    ) -> None:
        self.port = config.port or (8883 if config.tls else 1883)
        self.connected = False
        self.error: str | None = None
        self._config, self._client_id, self._will_topic = config, client_id, will_topic
        self._on_connect, self._on_message = on_connect, on_message
        self._loop = asyncio.get_running_loop()
        self._client: Client | None = None
        self._inbox = queue.Queue[Message](MAX_QUEUED)
        self._outbox = OrderedDict[str, str]()  # the newest payload of each topic
        self._work = Work(self._step)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=bugs.guarded(self._run), name="mqtt", daemon=True)
        self._thread.start()

    def subscribe(self, topics: list[str]) -> None:
        if self._client and self.connected:
            self._client.subscribe([(topic, 0) for topic in topics])

    def publish(self, topic: str, payload: str) -> None:
        """Retained. Nothing is queued while the broker is away: all is sent again on connecting."""
        if self.connected:
            self._outbox[topic] = payload
            self._work.soon()

    def close(self) -> None:
        """What is still to be published goes out from a thread, which the process waits for."""
        self._closed.set()
        self._work.cancel()
        while not self._inbox.empty():  # paho may be waiting for room
            self._inbox.get()
        last_words, self._outbox = self._outbox, OrderedDict()
        if self._client and self.connected:
            goodbye = bugs.guarded(self._say_goodbye)
            threading.Thread(target=goodbye, args=(self._client, last_words), name=_GOODBYE).start()
        elif self._client:
            self._client.disconnect()

    def _say_goodbye(self, client: "Client", last_words: dict[str, str]) -> None:
        """Hanging up with echoes unread resets the connection, and the broker drops what it has
        not read yet. So the last message asks for a receipt.
        """
        for topic, payload in last_words.items():
            client.publish(topic, payload, retain=True)
        # A clean goodbye does not fire the will.
        receipt = client.publish(self._will_topic, "offline", qos=1, retain=True)
        with contextlib.suppress(RuntimeError):  # the connection has gone
            receipt.wait_for_publish(GOODBYE_S + GOODBYE_S_PER_MESSAGE * len(last_words))
        client.disconnect()
        self._thread.join(GOODBYE_S)

    def _run(self) -> None:
        for thread in threading.enumerate():
            if thread.name == _GOODBYE:  # the broker would throw our forerunner out for us
                thread.join()
        while not self._closed.is_set():
            try:
                self._client = client = self._make_client()
                client.connect(self._config.host, self.port, KEEPALIVE_S)
                while not client.loop():  # 0 while the connection lasts
                    pass
            except ImportError:
                self._fail(missing_package("paho", "mqtt"))
                return
            except LightdError as error:
                self._fail(error.message)
            except OSError as error:
                if error.filename:
                    self._fail(
                        f"cannot read {error.filename}: {error.strerror}; let lightd read it"
                    )
                else:
                    self._fail_to_connect(error.strerror or str(error))
            except Exception:  # paho raises all sorts when the other end is no MQTT broker
                self._fail_to_connect(f"it does not speak MQTT ({sys.exc_info()[0]})")
            self.connected = False
            self._closed.wait(RETRY_S)

    def _make_client(self) -> "Client":
        from lightd.inputs.mqtt.client import FrugalClient

        client = FrugalClient(self._config, self._client_id, MAX_PAYLOAD_BYTES)
        client.will_set(self._will_topic, "offline", retain=True)
        client.on_connect, client.on_disconnect = self._connected, self._disconnected
        client.on_message = self._received
        self._refused = False
        return client

    def _connected(
        self, client: "Client", data: object, flags: object, reason: Any, _: Any
    ) -> None:
        if self._closed.is_set():
            client.disconnect()
        elif reason.is_failure:
            self._refused = True
            self._fail(f"the broker refused us ({reason}); check username and password")
        else:
            self.connected, self.error = True, None
            log.info("mqtt: connected to %s:%d", self._config.host, self.port)
            self._call(self._on_connect)

    def _disconnected(self, *_: object) -> None:
        self.connected = False
        if not self._refused:
            self._fail_to_connect("the connection was closed")

    def _received(self, client: object, data: object, message: Any) -> None:
        payload = message.payload[:MAX_PAYLOAD_BYTES]
        if not self._closed.is_set():
            self._inbox.put(Message(message.topic, payload, bool(message.retain)))
            if self._inbox.qsize() == 1:  # behind any other, the loop is on its way already
                self._call(self._work.soon)

    def _step(self) -> bool:
        """One message each way. Says whether more wait."""
        if self._outbox and self._client:
            self._client.publish(*self._outbox.popitem(last=False), retain=True)
        if not self._inbox.empty():
            message = self._inbox.get()
            if not self._closed.is_set():
                self._on_message(message)
        return bool(self._outbox) or not self._inbox.empty()

    def _call(self, function: Callable[[], None]) -> None:
        def unless_closed() -> None:
            if not self._closed.is_set():
                function()

        with contextlib.suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(unless_closed)

    def _fail_to_connect(self, cause: str) -> None:
        self._fail(
            f"cannot connect to {self._config.host}:{self.port}: {cause}; check that the broker "
            f"runs, and host, port, tls and ca_file. Trying every {RETRY_S} s"
        )

    def _fail(self, message: str) -> None:
        if self.error is None and not self._closed.is_set():
            log.error("mqtt: %s", printable(message))
        self.error = printable(message)
