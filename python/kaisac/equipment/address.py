# SPDX-License-Identifier: GPL-3.0-or-later
"""The network address of a piece of equipment, and its password or SNMP community."""

import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

from ..problems import InputError
from ..settings.station import secret_variable
from ..text.decoding import printable, read_text

_PORTS = {"udp": None, "mqtt": 1883, "mqtts": 8883, "pluto": 1883, "snmp": 161}
_OPTIONS = {"mqtt": {"ca"}, "mqtts": {"ca"}, "pluto": {"ca"}, "snmp": {"auth", "privacy"}}
_LONGEST_SECRET_BYTES = 4096


@dataclass(frozen=True)
class Address:
    setting: str  # the name of the setting that gave this address
    scheme: str
    user: str
    host: str
    port: int
    path: str
    options: dict[str, str]

    @classmethod
    def of(cls, setting: str, text: str, schemes: tuple[str, ...], *options: str) -> "Address":
        """Parse an address. If it names no host, the host is 127.0.0.1."""
        forms = ", ".join(f"{scheme}://HOST:PORT" for scheme in schemes)
        try:
            parts = urlsplit(text, allow_fragments=False)
            port = parts.port or _PORTS.get(parts.scheme)
            (parts.hostname or "").encode("idna")
        except ValueError:
            port = None
        if not port or parts.scheme not in schemes or "://" not in text:
            raise InputError(f"{setting}: '{text}' is not one of {forms}")
        given = dict(parse_qsl(parts.query, keep_blank_values=True))
        known = {*options, *_OPTIONS.get(parts.scheme, ())}
        if unknown := sorted(given.keys() - known):
            there = f"there are {', '.join(sorted(known))}" if known else "there are none"
            raise InputError(f"{setting}: '{unknown[0]}' is not an option of this address; {there}")
        user, path = unquote(parts.username or ""), unquote(parts.path).removeprefix("/")
        return cls(setting, parts.scheme, user, parts.hostname or "127.0.0.1", port, path, given)

    def __str__(self) -> str:
        return f"{self.scheme}://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"

    def secret(self, suffix: str = "") -> str:
        """Return the secret for this address, or an empty string if none is set.

        The secret is a password or an SNMP community. It comes from an environment variable such as
        KAISAC_DEVICE_PASSWORD, or from the file named in KAISAC_DEVICE_PASSWORD_FILE.
        """
        variable = secret_variable(self.setting) + suffix
        secret = os.environ.get(variable, "")
        if path := os.environ.get(f"{variable}_FILE"):
            secret = read_text(Path(path), _LONGEST_SECRET_BYTES).rstrip("\r\n")
        if printable(secret) != secret:
            raise InputError(f"{path or variable}: the password is not UTF-8; store it as UTF-8")
        return secret

    def needed_secret(self, what: str) -> str:
        if not (secret := self.secret()):
            variable = secret_variable(self.setting)
            raise InputError(
                f"{self.setting}: {self} needs its {what}; put it in the environment as "
                f"{variable}, or name its file in {variable}_FILE"
            )
        return secret
