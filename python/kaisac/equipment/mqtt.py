# SPDX-License-Identifier: GPL-3.0-or-later
"""An MQTT client, built on paho-mqtt."""

import math
import secrets
import select
import socket
import ssl
import time
from collections.abc import Callable, Sequence
from typing import Any

from ..problems import InputError, Notice, optional_module
from ..warnings import warning
from .address import Address
from .ports import Message, Port, Refused, Take, text_of
from .timing import WARNED_S

_KEEPALIVE_S = 3  # The broker sends the last will after 1.5 keep-alive intervals of silence.
_PATIENCE_S, _POLL_S = 2.0, 0.05
# If messages arrive faster than they can be read, the backlog is out of date and is discarded. This
# happens once the socket has had unread data for `_BACKLOG_S` seconds without a break, and more
# than `_BACKLOG_PACKETS` packets have been read in that time.
_BACKLOG_S, _BACKLOG_PACKETS = 1.0, 200

# `_DIALECTS` lists the (protocol version, QoS) pairs to try, in order of preference. Only with MQTT
# 5 and QoS 1 does the broker report that it has refused a message.
_V5, _V311 = 5, 4
_DIALECTS = ((_V5, 1), (_V5, 0), (_V311, 1), (_V311, 0))

# Reason codes from section 2.4 of MQTT 5. Codes of 0x80 and above are failures.
_NO_SUBSCRIBER, _FAILURE = 0x10, 0x80
_WRONG_DIALECT = (0x80, 0x81, 0x82, 0x84, 0x9B)
_PUBREC = 0x50  # the first byte of a PUBREC packet


def _number(code: Any) -> int:
    return getattr(code, "value", code)  # paho-mqtt 1 gives reason codes as plain integers.


class _WrongDialect(OSError):
    """The broker rejected the connection, but may accept an older protocol or a lower QoS."""


class MqttPort(Port):
    """A connection to an MQTT broker.

    Every reconnection creates a new paho client, because the previous client would resend its
    outdated MCS commands.
    """

    def __init__(
        self, address: Address, topics: Sequence[str], will: Message | None = None
    ) -> None:
        self._paho = optional_module("paho.mqtt.client", "MQTT", "paho-mqtt")
        self._callbacks = getattr(self._paho, "CallbackAPIVersion", None)  # None before paho-mqtt 2
        self.name, self._address, self._topics, self.will = str(address), address, topics, will
        self._password, self._tls = address.secret(), None
        self._client: Any = None
        self._client_id = f"kaisac{secrets.token_hex(8)}"  # Some brokers refuse an empty ID.
        self._qos, self._top_qos = 1, 1
        self._refused_topic, self._flooded_s = "", -math.inf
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

    def _new_client(self, level: int, qos: int) -> Any:
        client = self._paho.Client(
            *[self._callbacks.VERSION2] if self._callbacks else [],
            client_id=self._client_id,
            protocol=level,
            reconnect_on_failure=False,
        )
        if self._address.user:
            client.username_pw_set(self._address.user, self._password or None)
        if self._tls:
            client.tls_set_context(self._tls)
        if self.will:
            client.will_set(self.will[0].write, str(self.will[1]), qos=qos)
        return client

    def _connect_with(self, level: int, qos: int) -> None:
        answers: list[tuple[Any, ...]] = []
        self._client = client = self._new_client(level, qos)
        client.on_connect = lambda _, __, ___, *answer: answers.append(answer)
        client.connect(self._address.host, self._address.port, _KEEPALIVE_S)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._drained_s, self._packets = time.monotonic(), 0
        try:
            self._wait_until(lambda: bool(answers))
        except ConnectionError as error:
            if not answers:
                raise _WrongDialect(error) from None
        code, properties = answers[0][0], answers[0][-1]
        if _number(code):
            cause = self._paho.connack_string(code) if isinstance(code, int) else str(code)
            raise _WrongDialect(cause) if _number(code) in _WRONG_DIALECT else OSError(cause)
        self._brokers_qos = getattr(properties, "MaximumQoS", 2)
        self._qos, self._has_written = min(qos, self._brokers_qos), False
        self.blind = "MQTT 3.1.1" if level == _V311 else "" if self._qos else "MQTT with QoS 0"

    def _connect(self) -> None:
        top_qos, self._top_qos = self._top_qos, 1
        # `_callbacks` is None if the paho-mqtt library is older than version 2. Such a library
        # hides the broker's MQTT 5 refusals, so the older protocol, MQTT 3.1.1, is used with it.
        top_level = _V5 if self._callbacks else _V311
        *better, last = [one for one in _DIALECTS if one[0] <= top_level and one[1] <= top_qos]
        for dialect in better:
            try:
                return self._connect_with(*dialect)
            except _WrongDialect:
                self.close(in_order=False)
        return self._connect_with(*last)

    def open(self, take: Take) -> None:
        self._connect()
        self._take = take
        self._client.on_message = lambda _, __, one: take(
            one.topic, text_of(one.payload), one.retain
        )
        self._client.on_subscribe = self._note_subscriptions
        self._subscribe()

    def _subscribe(self) -> None:
        self._subscribed_s = time.monotonic()
        if self._topics:
            self._client.subscribe([(topic, 0) for topic in self._topics])

    def _note_subscriptions(self, _: Any, __: Any, ___: int, codes: list[Any], *more: Any) -> None:
        pairs = zip(self._topics, codes, strict=False)
        self._refused_topic = next((one for one, code in pairs if _number(code) >= _FAILURE), "")

    def _loop(self, longest_s: float) -> None:
        """Run the client's network loop once. This handles at most one packet."""
        if self._client.loop(longest_s) or not (stream := self._client.socket()):
            raise ConnectionError("the connection was lost")
        self._packets += 1
        if not select.select([stream], [], [], 0)[0]:
            self._drained_s, self._packets = time.monotonic(), 0

    def _wait_until(self, done: Callable[[], bool]) -> None:
        end_s = time.monotonic() + _PATIENCE_S
        while not done():
            if time.monotonic() > end_s:
                raise OSError("the broker does not answer")
            self._loop(_POLL_S)

    def listen(self, longest_s: float) -> None:
        self._loop(longest_s)
        now_s = time.monotonic()
        if self._packets > _BACKLOG_PACKETS and now_s > self._drained_s + _BACKLOG_S:
            # Reconnecting is the only way to discard the messages that are queued in the broker and
            # in the network.
            self._flooded_s = now_s
            self.close(in_order=True)
            self.open(self._take)
        elif self._refused_topic and now_s > self._subscribed_s + _PATIENCE_S:
            self._subscribe()

    def write(self, messages: Sequence[Message]) -> None:
        codes: dict[int, Any] = {}
        self._client.on_publish = lambda _, __, number, code=0, *more: codes.update({number: code})
        sent = {
            self._client.publish(control.write, str(value), self._qos).mid: control.write
            for control, value in messages
        }
        try:
            self._wait_until(lambda: sent.keys() <= codes.keys())
        except OSError:
            # `blind` means that this connection cannot tell us why a write failed. If its very
            # first write fails, the cause may be a broker that does not support QoS 1. The next
            # connection therefore tries QoS 0. If the write fails with QoS 0 too, go back to 1.
            if self.blind and not self._has_written:
                self._top_qos = 1 - self._qos
            raise
        self._has_written = True
        answers = {sent[number]: codes[number] for number in sent}
        self.unheard = next((t for t, code in answers.items() if code == _NO_SUBSCRIBER), "")
        for topic, code in answers.items():
            if _number(code) >= _FAILURE:
                raise Refused(f"the broker refuses {topic}: {code}")

    def would_take(self, message: Message) -> bool | None:
        """Ask the broker whether it would accept a message.

        The message is published with QoS 2, but the PUBREL packet that completes the handshake is
        never sent. The mosquitto broker therefore accepts or refuses the message without delivering
        it.
        """
        try:
            self._connect()
            if self.blind or self._brokers_qos < 2:
                return None
            self._client.publish(message[0].write, str(message[1]), 2)
            stream = self._client.socket()
            stream.settimeout(_PATIENCE_S)
            answer = stream.recv(5)  # packet type, length, packet ID and optional reason code
        except OSError:
            return None
        finally:
            self.close(in_order=True)
        if len(answer) < 4 or answer[0] != _PUBREC:
            return None
        return len(answer) == 4 or answer[4] < _FAILURE

    def notices(self, title: str) -> list[Notice]:
        notices = []
        if topic := self._refused_topic:
            cause = f"the broker refuses the subscription to {topic}"
            notices.append(warning("no_connection", subject=title, cause=cause))
        if time.monotonic() < self._flooded_s + WARNED_S:
            notices.append(warning("too_many_messages", subject=title))
        return notices

    def close(self, in_order: bool) -> None:
        client, self._client = self._client, None
        if client and client.socket():
            if in_order:
                client.disconnect()
            if stream := client.socket():
                stream.close()
