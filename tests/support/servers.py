# SPDX-License-Identifier: GPL-3.0-or-later
"""Debian's mosquitto and snmpd, on loopback."""

import getpass
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from .runs import ROOT


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, longest_s=30):
    """Return the condition's value, once it is true."""
    end_s = time.monotonic() + longest_s
    while not (value := condition()):
        assert time.monotonic() < end_s, "it never came true"
        time.sleep(0.02)
    return value


@contextmanager
def started(connection):
    connection.start()
    try:
        yield connection
    finally:
        connection.close()


def codes(connection):
    return {notice.code for notice in connection.notices()}


def program(name):
    own = ROOT / "build" / "servers" / "usr" / "sbin"
    if not (path := shutil.which(name, path=f"{own}:{os.environ['PATH']}:/usr/sbin")):
        pytest.skip(f"{name} is not here; ./dev test unpacks it where there is apt")
    return path


class Server:
    process = None

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()


class Broker(Server):
    """With a password it takes only the user `station`, over TLS."""

    def __init__(self, folder, password=None):
        self.port, self._config, self.ca = free_port(), folder / "mosquitto.conf", folder / "ca.pem"
        lines = [
            f"listener {self.port} 127.0.0.1",
            f"user {getpass.getuser()}",
            "set_tcp_nodelay true",
        ]
        if password:
            key, users = folder / "key.pem", folder / "users"
            words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
            names = ("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", self.ca)
            subprocess.run(["openssl", *words.split(), *names], check=True, capture_output=True)
            tool = Path(program("mosquitto")).parents[1] / "bin" / "mosquitto_passwd"
            subprocess.run([tool, "-c", "-b", users, "station", password], check=True)
            lines += [f"certfile {self.ca}", f"keyfile {key}", f"password_file {users}"]
        self._config.write_text(
            "\n".join([*lines, f"allow_anonymous {str(not password).lower()}", ""])
        )

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def start(self):
        words = [program("mosquitto"), "-c", self._config]
        self.process = subprocess.Popen(words, stderr=subprocess.DEVNULL)
        until(self._listens)


class Agent(Server):
    """Object N under OID is the file N in its folder: a type and a value, a line each."""

    OID = "1.3.6.1.4.1.8072.9999"  # net-snmp's own, for experiments
    COMMUNITY, USER, PASSWORD, PRIVACY = "c0mmun1ty", "station", "auth-s3cret", "priv-s3cret"

    def __init__(self, folder):
        self.port, self._folder = free_port(socket.SOCK_DGRAM), folder / "agent"
        self._folder.mkdir()
        script = Path(__file__).with_name("snmp_objects.py")
        (self._folder / "snmpd.conf").write_text(
            f"rwcommunity {self.COMMUNITY} 127.0.0.1\n"
            f"createUser {self.USER} SHA-256 {self.PASSWORD} AES {self.PRIVACY}\n"
            f"rwuser {self.USER} priv\n"
            f"pass_persist .{self.OID} {sys.executable} {script} {self._folder}\n"
        )

    def __setitem__(self, number, value):
        draft = self._folder / "draft"
        draft.write_text(f"{'integer' if isinstance(value, int) else 'string'}\n{value}\n")
        draft.replace(self._folder / str(number))

    def __getitem__(self, number):
        return (self._folder / str(number)).read_text().splitlines()[1]

    def start(self):
        log, config = self._folder / "log", self._folder / "snmpd.conf"
        log.write_text("")
        words = [program("snmpd"), "-f", "-C", "-c", config, "-I", "-smux", "-Lf", log]
        kept = {"MIBS": "", "SNMP_PERSISTENT_DIR": str(self._folder / "kept")}
        self.process = subprocess.Popen(
            [*words, f"udp:127.0.0.1:{self.port}"], env=os.environ | kept
        )
        until(lambda: "NET-SNMP version" in log.read_text())
