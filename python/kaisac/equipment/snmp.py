# SPDX-License-Identifier: GPL-3.0-or-later
"""SNMP v2c and v3, through pysnmp."""

import asyncio
import time
from collections.abc import Sequence
from typing import Any

from ..problems import InputError, optional_module
from .address import Address
from .description import Scalar
from .ports import Message, Port, Take, text_of

_PATIENCE_S = 1.0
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


class SnmpPort(Port):
    """With a user it is v3. No request is repeated, since a late one could set an old rate."""

    atomic = True  # RFC 3416: all of one request's objects are set as if at once

    def __init__(
        self, address: Address, objects: Sequence[str], every_s: float, writes: bool
    ) -> None:
        self._api = optional_module("pysnmp.hlapi.v3arch.asyncio", "SNMP", "'pysnmp>=7.1'")
        self.name, self._address, self._objects, self._every_s = (
            str(address),
            address,
            objects,
            every_s,
        )
        self._loop: asyncio.AbstractEventLoop | None = None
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
        self._take, self._due_s = take, 0.0
        asyncio.set_event_loop(loop := asyncio.new_event_loop())
        self._engine, self._loop, host = self._api.SnmpEngine(), loop, self._address.host
        kind = self._api.Udp6TransportTarget if ":" in host else self._api.UdpTransportTarget
        self._target = self._run(kind.create((host, self._address.port), _PATIENCE_S, 0))

    def _run(self, work: Any) -> Any:
        assert self._loop
        try:
            return self._loop.run_until_complete(asyncio.wait_for(work, 4 * _PATIENCE_S))
        except Exception as error:  # pysnmp has many kinds, and their texts may quote a secret
            raise OSError(f"the request failed ({type(error).__name__})") from None

    def _request(self, command: Any, pairs: Sequence[tuple[Any, ...]]) -> list[Any]:
        api = self._api
        objects = [api.ObjectType(api.ObjectIdentity(name), *value) for name, *value in pairs]
        words = self._engine, self._credentials, self._target, api.ContextData(), *objects
        fault, status, index, answers = self._run(command(*words, lookupMib=False))
        if fault:
            raise OSError(f"{fault}; check the address, and the community or the password")
        if status or len(answers) != len(pairs):
            name = pairs[int(index) - 1][0] if 0 < index <= len(pairs) else "the request"
            raise OSError(f"it refuses {name}: {status.prettyPrint()}")
        return [value for _, value in answers]

    def listen(self, longest_s: float) -> None:
        if (wait_s := self._due_s - time.monotonic()) > 0:
            time.sleep(min(wait_s, longest_s))
            return
        self._due_s = time.monotonic() + self._every_s
        values = self._request(self._api.get_cmd, [(name,) for name in self._objects])
        for name, value in zip(self._objects, values, strict=True):
            if isinstance(value, self._api.NoSuchObject | self._api.NoSuchInstance):
                raise OSError(f"it has no object {name}")
            octets = getattr(value, "asOctets", None)
            self._take(name, text_of(octets()) if octets else value.prettyPrint(), False)

    def _typed(self, kind: str, value: Scalar) -> Any:
        if kind == "text" or (not kind and not isinstance(value, int)):
            return self._api.OctetString(str(value).encode())
        try:
            return (self._api.Unsigned32 if kind == "unsigned" else self._api.Integer32)(value)
        except Exception:
            raise OSError(f"{value!r} is no {kind or 'integer'} of SNMP's") from None

    def write(self, messages: Sequence[Message]) -> None:
        pairs = [(control.write, self._typed(control.type, value)) for control, value in messages]
        self._request(self._api.set_cmd, pairs)

    def close(self, in_order: bool) -> None:
        loop, self._loop = self._loop, None
        if loop:
            self._engine.close_dispatcher()
            loop.run_until_complete(asyncio.sleep(0.01))  # its tasks end, and its socket closes
            loop.close()
