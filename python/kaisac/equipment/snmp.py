# SPDX-License-Identifier: GPL-3.0-or-later
"""An SNMP v2c and v3 client, built on pysnmp."""

import asyncio
import math
import statistics
import struct
import time
from collections import deque
from collections.abc import Coroutine, Sequence
from contextlib import suppress
from typing import Any

from ..problems import InputError, optional_module
from .address import Address
from .description import Scalar
from .ports import Message, Port, Refused, Take, Unanswered, text_of

# The round-trip time starts as a guess, and is then the median of the last 7 measurements.
_FIRST_ROUND_TRIP_S, _ROUND_TRIPS = 1.0, 7
# A request is overdue after 1.2 round trips plus some slack. A late answer is still accepted for up
# to 10 s, so that the round-trip time of an unexpectedly slow agent can be measured.
_OVERDUE_TRIPS, _OVERDUE_SLACK_S, _LATEST_ANSWER_S = 1.2, 0.2, 10.0
# net-snmp wraps a float in an Opaque value that starts with one of these prefixes. Each prefix maps
# to a `struct` format and a number of significant digits.
_OPAQUE_FLOATS = {b"\x9f\x78\x04": (">f", 7), b"\x9f\x79\x08": (">d", 15)}
_SHORTEST_PASSWORD = 8  # RFC 3414
_PROTOCOLS = {
    "auth": {
        "sha": "USM_AUTH_HMAC96_SHA",
        "sha256": "USM_AUTH_HMAC192_SHA256",
        "sha512": "USM_AUTH_HMAC384_SHA512",
        "md5": "USM_AUTH_HMAC96_MD5",
    },
    "privacy": {"aes": "USM_PRIV_CFB128_AES", "des": "USM_PRIV_CBC56_DES", "none": "USM_PRIV_NONE"},
}


def _text(value: Any) -> str:
    if not hasattr(value, "asOctets"):
        return value.prettyPrint()
    data = value.asOctets()
    if data[:3] in _OPAQUE_FLOATS and len(data) == 3 + data[2]:
        layout, digits = _OPAQUE_FLOATS[data[:3]]
        return f"{struct.unpack(layout, data[3:])[0]:.{digits}g}"
    return text_of(data)


class SnmpPort(Port):
    """Uses SNMP v3 if the address has a user name, and v2c otherwise.

    Reads and writes run concurrently, so that neither waits for the other. An overdue read is
    repeated. An overdue write is not, because its values may be out of date by then.
    """

    def __init__(
        self, address: Address, objects: Sequence[str], every_s: float, writes: bool
    ) -> None:
        self._api = optional_module("pysnmp.hlapi.v3arch.asyncio", "SNMP", "'pysnmp>=7.1'")
        self.name, self._address = str(address), address
        self._objects, self._every_s = objects, every_s
        self._loop: asyncio.AbstractEventLoop | None = None
        self._round_trips_s: deque[float] = deque(maxlen=_ROUND_TRIPS)
        self.round_trip_s, self.answers = _FIRST_ROUND_TRIP_S, False
        if address.user:
            self._credentials = self._user()
        elif address.options.keys() & _PROTOCOLS.keys():
            raise InputError(f"{address.setting}: SNMP v3 needs a user, as in snmp://USER@HOST")
        else:
            community = address.needed_secret("community") if writes else address.secret()
            self._credentials = self._api.CommunityData((community or "public").encode())

    def _user(self) -> Any:
        address, protocols = self._address, []
        for option, known in _PROTOCOLS.items():
            if (name := address.options.get(option, next(iter(known))).lower()) not in known:
                raise InputError(f"{address.setting}: {option} must be one of {', '.join(known)}")
            protocols.append(getattr(self._api, known[name]))
        password = address.needed_secret("password")
        privacy = address.secret("_PRIVACY") or password
        if min(len(password), len(privacy)) < _SHORTEST_PASSWORD:
            raise InputError(f"{address.setting}: SNMP v3's passwords have at least 8 characters")
        private = protocols[1] != self._api.USM_PRIV_NONE
        return self._api.UsmUserData(
            address.user, password.encode(), privacy.encode() if private else None, *protocols
        )

    def open(self, take: Take) -> None:
        self._take, self.answers, self._answered_s = take, False, time.monotonic()
        self._reads: list[asyncio.Task[Any]] = []  # the pending reads, oldest first
        # The sending times of two read requests: the newest one (`_read_s`), and the newest one
        # that has been answered (`_taken_s`). A late answer to an older request is ignored.
        self._read_s = self._taken_s = -math.inf
        self._is_read = True  # whether the newest read has been answered
        asyncio.set_event_loop(loop := asyncio.new_event_loop())
        self._engine, self._loop, host = self._api.SnmpEngine(), loop, self._address.host
        kind = self._api.Udp6TransportTarget if ":" in host else self._api.UdpTransportTarget
        try:
            made = kind.create((host, self._address.port), _LATEST_ANSWER_S, 0)
            self._target = loop.run_until_complete(asyncio.wait_for(made, self.patience_s))
        except Exception:
            raise OSError("its address cannot be found") from None

    @property
    def _overdue_s(self) -> float:
        return _OVERDUE_TRIPS * self.round_trip_s + _OVERDUE_SLACK_S

    async def _request(self, command: Any, pairs: Sequence[tuple[Any, ...]]) -> list[Any]:
        api, sent_s = self._api, time.monotonic()
        try:
            objects = [api.ObjectType(api.ObjectIdentity(name), *value) for name, *value in pairs]
            words = self._engine, self._credentials, self._target, api.ContextData(), *objects
            fault, status, index, answers = await command(*words, lookupMib=False)
        # pysnmp raises many exception types. Only the type is shown, because the message may
        # contain a secret.
        except Exception as error:
            raise OSError(f"the request failed ({type(error).__name__})") from None
        if type(fault).__name__ == "RequestTimedOut":
            raise Unanswered
        if fault:
            raise OSError(f"{fault}; check the user, the protocols and the passwords")
        self._answered_s = time.monotonic()
        self._round_trips_s.append(self._answered_s - sent_s)
        self.round_trip_s, self.answers = statistics.median_high(self._round_trips_s), True
        if status or len(answers) != len(pairs):
            name = pairs[int(index) - 1][0] if 0 < index <= len(pairs) else "the request"
            raise Refused(f"it refuses {name}: {status.prettyPrint()}")
        return [value for _, value in answers]

    async def _read(self, sent_s: float) -> None:
        values = await self._request(self._api.get_cmd, [(name,) for name in self._objects])
        if sent_s < self._taken_s:
            return
        self._taken_s, self._is_read = sent_s, sent_s == self._read_s
        for name, value in zip(self._objects, values, strict=True):
            if isinstance(value, self._api.NoSuchObject | self._api.NoSuchInstance):
                raise OSError(f"it has no object {name}")
            self._take(name, _text(value), False)

    def _start(self, work: Coroutine[Any, Any, Any]) -> "asyncio.Task[Any]":
        assert self._loop
        task = self._loop.create_task(work)
        # Retrieve the exception, or asyncio would log it for each abandoned request.
        task.add_done_callback(lambda done: done.cancelled() or done.exception())
        return task

    def _wait(self, tasks: "list[asyncio.Task[Any]]", longest_s: float) -> None:
        """Run the event loop until one of `tasks` finishes or `longest_s` has passed."""
        assert self._loop
        self._loop.run_until_complete(
            asyncio.wait(tasks, timeout=longest_s, return_when=asyncio.FIRST_COMPLETED)
            if tasks
            else asyncio.sleep(longest_s)
        )
        if time.monotonic() > self._answered_s + self.patience_s + self._every_s:
            if self._round_trips_s:
                raise OSError("it has stopped answering")
            raise OSError(
                "it does not answer; check the address, and the community or the password"
            )

    def listen(self, longest_s: float) -> None:
        now_s = time.monotonic()
        if now_s >= self._read_s + (self._every_s if self._is_read else self._overdue_s):
            self._read_s, self._is_read = now_s, False
            self._reads.append(self._start(self._read(now_s)))
        due_s = self._read_s + (self._every_s if self._is_read else self._overdue_s)
        self._wait(self._reads, min(longest_s, due_s - now_s))
        for done in [task for task in self._reads if task.done()]:
            self._reads.remove(done)
            with suppress(Unanswered):
                done.result()

    def _typed(self, kind: str, value: Scalar) -> Any:
        if kind == "text" or (not kind and not isinstance(value, int)):
            return self._api.OctetString(str(value).encode())
        try:
            return (self._api.Unsigned32 if kind == "unsigned" else self._api.Integer32)(value)
        except Exception:
            raise OSError(f"{value!r} is not a valid SNMP {kind or 'integer'} value") from None

    def write(self, messages: Sequence[Message]) -> None:
        pairs = [(control.write, self._typed(control.type, value)) for control, value in messages]
        task = self._start(self._request(self._api.set_cmd, pairs))
        self._wait([task], self._overdue_s)
        if not task.done():
            raise Unanswered
        task.result()

    def close(self, in_order: bool) -> None:
        loop, self._loop = self._loop, None
        if loop:
            for task in asyncio.all_tasks(loop):
                task.cancel()
            self._engine.close_dispatcher()
            # This lets the cancelled tasks finish and the socket close.
            loop.run_until_complete(asyncio.sleep(0.01))
            loop.close()
