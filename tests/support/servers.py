# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Debian's mosquitto and snmpd on the loopback interface."""

import getpass
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path
from random import Random

import pytest

from .runs import ROOT


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, longest_s=30):
    """Wait until `condition` returns a true value, and return that value."""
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
    """A mosquitto MQTT broker. If a password is given, it accepts only `station`, over TLS."""

    def __init__(self, folder, password=None, *more):
        self.port, self._config, self.ca = free_port(), folder / "mosquitto.conf", folder / "ca.pem"
        lines = [
            f"listener {self.port} 127.0.0.1",
            f"user {getpass.getuser()}",
            "set_tcp_nodelay true",
            *more,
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


class GuardedBroker(Broker):
    """A broker whose access control list (ACL) can be changed while it runs."""

    def __init__(self, folder):
        self._acl = folder / "acl"
        self._acl.write_text("topic readwrite #\nuser station\ntopic readwrite #\n")
        super().__init__(folder, None, f"acl_file {self._acl}")

    def let_the_station_write(self, topics):
        """Let the user `station` publish only to `topics`. Anonymous clients keep full access."""
        rights = f"topic readwrite #\nuser station\ntopic read #\ntopic write {topics}\n"
        self._acl.write_text(rights)
        self.process.send_signal(signal.SIGHUP)
        time.sleep(0.3)  # mosquitto reloads the ACL within 0.1 s.


class OldBroker:
    """A proxy that rejects MQTT 5 connections, as a broker for MQTT 3.1.1 must."""

    def __init__(self, port):
        self._server, self._behind = socket.create_server(("127.0.0.1", 0)), port
        self.port = self._server.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        while True:
            client = self._server.accept()[0]
            if b"MQTT\x05" in client.recv(64, socket.MSG_PEEK):
                client.recv(4096)
                client.sendall(b"\x20\x02\x00\x01")
                client.close()
                continue
            broker = socket.create_connection(("127.0.0.1", self._behind))
            for ends in ((client, broker), (broker, client)):
                threading.Thread(target=self._copy, args=ends, daemon=True).start()

    @staticmethod
    def _copy(source, sink):
        with suppress(OSError):
            while data := source.recv(4096):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)


class Relay:
    """A proxy for a UDP server, which drops a share of the datagrams and delays the others."""

    def __init__(self, port, lost_share=0, one_way_s=0, seed=1):
        self.lost_share, self.one_way_s, self.lost = lost_share, one_way_s, 0
        self._front, self._behind = socket.socket(type=socket.SOCK_DGRAM), ("127.0.0.1", port)
        self._front.bind(("127.0.0.1", 0))
        self.port, self._random = self._front.getsockname()[1], Random(seed)
        self._ended = threading.Event()
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        clients, backs, waiting = {}, defaultdict(lambda: socket.socket(type=socket.SOCK_DGRAM)), []
        while not self._ended.is_set():
            for one in select.select([self._front, *backs.values()], [], [], 0.01)[0]:
                data, source = one.recvfrom(1 << 16)
                if one is self._front:
                    clients[backs[source]], way = source, (backs[source], self._behind)
                else:
                    way = self._front, clients[one]
                if self._random.random() < self.lost_share:
                    self.lost += 1
                else:
                    waiting.append((time.monotonic() + self.one_way_s, data, *way))
            for due in [one for one in waiting if one[0] <= time.monotonic()]:
                waiting.remove(due)
                due[2].sendto(due[1], due[3])
        for one in (self._front, *backs.values()):
            one.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._ended.set()


class Agent(Server):
    """An snmpd agent whose objects are stored in files.

    The object numbered N under `OID` is stored in the file named N. The file's first line is the
    object's type, and its second line is the value.
    """

    OID = "1.3.6.1.4.1.8072.9999"  # the subtree that Net-SNMP reserves for experiments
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

    def refuse_writes(self, refuses):
        (self._folder / "locked").touch() if refuses else (self._folder / "locked").unlink(True)

    def start(self):
        log, config = self._folder / "log", self._folder / "snmpd.conf"
        log.write_text("")
        words = [program("snmpd"), "-f", "-C", "-c", config, "-I", "-smux", "-Lf", log]
        kept = {"MIBS": "", "SNMP_PERSISTENT_DIR": str(self._folder / "kept")}
        self.process = subprocess.Popen(
            [*words, f"udp:127.0.0.1:{self.port}"], env=os.environ | kept
        )
        until(lambda: "NET-SNMP version" in log.read_text())
