# SPDX-License-Identifier: GPL-3.0-or-later
"""MQTT, through paho-mqtt."""

import socket
import ssl
import time
from collections.abc import Callable, Sequence
from typing import Any

from ..problems import InputError, optional_module
from .address import Address
from .ports import Message, Port, Take, text_of

_KEEPALIVE_S = 3  # the broker sends the last will after one and a half times this
_PATIENCE_S, _POLL_S = 2.0, 0.05


class MqttPort(Port):
    """Each connection has a new client: an old one would send its queued rates again."""

    def __init__(
        self, address: Address, topics: Sequence[str], will: Message | None = None
    ) -> None:
        self._paho = optional_module("paho.mqtt.client", "MQTT", "paho-mqtt")
        self.name, self._address, self._topics, self.will = str(address), address, topics, will
        self._password, self._tls, self._client = address.secret(), None, None
        if self._password and not address.user:
            raise InputError(f"{address.setting}: a password needs a user, as in mqtt://USER@HOST")
        if address.scheme == "mqtts" or "ca" in address.options:
            try:
                self._tls = ssl.create_default_context(cafile=address.options.get("ca") or None)
            except OSError as error:
                cause = error.strerror if isinstance(error, FileNotFoundError) else "no certificate"
                raise InputError(
                    f"{address.setting}: ca={address.options['ca']}: {cause}"
                ) from None

    def _new_client(self) -> Any:
        versions = getattr(self._paho, "CallbackAPIVersion", None)  # since paho-mqtt 2
        client = self._paho.Client(
            *[versions.VERSION2] if versions else [], reconnect_on_failure=False
        )
        if self._address.user:
            client.username_pw_set(self._address.user, self._password or None)
        if self._tls:
            client.tls_set_context(self._tls)
        if self.will:
            client.will_set(self.will[0].write, str(self.will[1]), qos=1)
        return client

    def open(self, take: Take) -> None:
        answers: list[Any] = []
        self._client = client = self._new_client()
        client.on_connect = lambda _, __, ___, code, *more: answers.append(code)
        client.on_message = lambda _, __, one: take(one.topic, text_of(one.payload), one.retain)
        client.connect(self._address.host, self._address.port, _KEEPALIVE_S)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            self._wait_until(lambda: bool(answers))
        finally:
            if answers and answers[0] != 0:
                code = answers[0]
                raise OSError(
                    self._paho.connack_string(code) if isinstance(code, int) else str(code)
                )
        if self._topics:
            client.subscribe([(topic, 0) for topic in self._topics])

    def _wait_until(self, done: Callable[[], bool]) -> None:
        end_s = time.monotonic() + _PATIENCE_S
        while not done():
            if time.monotonic() > end_s:
                raise OSError("the broker does not answer")
            self.listen(_POLL_S)

    def listen(self, longest_s: float) -> None:
        client: Any = self._client
        if client.loop(longest_s):
            raise OSError("the connection was lost")

    def write(self, messages: Sequence[Message]) -> None:
        client: Any = self._client
        sent = [client.publish(control.write, str(value), qos=1) for control, value in messages]
        if any(one.rc for one in sent):
            raise OSError("the connection was lost")
        self._wait_until(lambda: all(one.is_published() for one in sent))

    def close(self, in_order: bool) -> None:
        client, self._client = self._client, None
        if client and client.socket():
            if in_order:
                client.disconnect()
            if stream := client.socket():
                stream.close()
