"""This is paho's client, set up from the config, and kept from holding a huge message."""

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from lightd.config.models import MqttConfig
from lightd.config.passwords import read_password

CONNECT_TIMEOUT_S = 5
_MAX_TOPIC_BYTES = 2 + 65535  # with its length, which comes before the payload


class FrugalClient(Client):
    """Raises LightdError for the password's file, and OSError for the certificate's."""

    def __init__(self, config: MqttConfig, client_id: str, max_payload_bytes: int) -> None:
        super().__init__(CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False)
        self._kept_bytes = _MAX_TOPIC_BYTES + max_payload_bytes
        password = read_password(config)
        if config.username:
            self.username_pw_set(config.username, password)
        if config.ca_file:
            open(config.ca_file).close()  # the ssl module's error would not name the file
        if config.tls:
            self.tls_set(config.ca_file)
        self.connect_timeout = CONNECT_TIMEOUT_S
        # Without this, publish() writes from the caller's thread, in the middle of a TLS read.
        # With it, publish() only queues and wakes loop(); it would not wake loop_forever().
        self.on_socket_register_write = lambda *_: None

    def _sock_recv(self, bufsize: int) -> bytes:
        """Give paho only the start of a long packet and its last byte, and drop what is between.

        MQTT 3.1.1 cannot tell the broker of a limit, and hanging up would only bring a retained
        message again.
        """
        packet = self._in_packet
        if len(packet["packet"]) < self._kept_bytes:
            return super()._sock_recv(min(bufsize, self._kept_bytes))
        while (unwanted := packet["to_process"] - 1) > 0:
            if not (dropped := super()._sock_recv(min(unwanted, self._kept_bytes))):
                return b""
            packet["to_process"] -= len(dropped)
        return super()._sock_recv(1)
