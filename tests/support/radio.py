# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs programs on the simulated radio, with no network access if the system allows `unshare`."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from random import Random
from urllib.request import Request, urlopen

import zmq
from prometheus_client.parser import text_string_to_metric_families

from .runs import Outcome

KAISAC = Path(sys.executable).with_name("kaisac")
USRP, SOAPY = "type=soapy,driver=kaisac_sim", "driver=kaisac_sim"


def build_radio(folder):
    """Compile the simulated radio, and return an environment in which SoapySDR finds only it."""
    source = Path(__file__).with_name("simulated_radio.cc")
    flags = ["-std=c++17", "-O2", "-fcx-limited-range", "-shared", "-fPIC", "-lSoapySDR"]
    subprocess.run(["g++", source, *flags, "-o", folder / "kaisac_sim.so"], check=True)
    return os.environ | {"SOAPY_SDR_PLUGIN_PATH": str(folder), "SOAPY_SDR_ROOT": str(folder)}


@cache
def offline():
    """Return the command prefix that runs a program with no network, or [] if none works."""
    for words in (["unshare", "-n"], ["unshare", "-rn"]):
        if (
            subprocess.run(["sh", "-c", f"{' '.join(words)} true"], capture_output=True).returncode
            == 0
        ):
            return words
    return []


def station_file(folder, device, **values):
    values = {
        "lo_hz": 18.25e9,
        "sample_rate_hz": 20e3,
        "clock_source": "external",
        "publish": f"ipc://{folder}/pub",
        "stall_timeout_s": 20,  # long enough that a busy machine does not look like a stalled radio
        "web": "",
        "device": device,
        **values,
    }
    path = folder / "station.toml"
    path.write_text(
        "".join(
            f"{name} = {json.dumps(value)}\n" for name, value in values.items() if value is not None
        )
    )
    return path


def simulated_file(folder, device, **values):
    """Write a station file for one simulated beacon and a DVB-S2 link, starting at noon UTC."""
    station = {"driver": "simulated", "lo_hz": None, "sample_rate_hz": 2000, "tones_hz": [19.68e9]}
    link = {"ladder": "dvbs2", "esn0_db": 15, "start_utc": "2026-03-20T12:00:00Z"}
    return station_file(folder, device, **station | link | values)


def run_for(radio, config, seconds, *words):
    with live(radio, config, "--duration", seconds, *words) as running:
        outcome = running.end()
    assert outcome.status == 0, outcome.err
    return outcome


class Live:
    """A running `kaisac live` process, and a ZeroMQ subscriber to its messages."""

    def __init__(self, process, socket, folder):
        self.process, self._socket, self._folder = process, socket, folder
        self.heard = []

    def hear(self, wanted, longest_s=90):
        """Return the next message for which `wanted` is true."""
        end_s = time.monotonic() + longest_s
        while time.monotonic() < end_s:
            if self._socket.poll(500):
                self.heard.append(self._socket.recv_json())
                if wanted(self.heard[-1]):
                    return self.heard[-1]
            elif self.process.poll() is not None:
                break
        raise AssertionError(f"not heard; {self.end(signal.SIGKILL)}")

    def end(self, number=None):
        """Send the signal `number`, if given, and return the process's outcome when it has exited.

        The outcome's folder holds the results of the station's first day.
        """
        if number:
            self.process.send_signal(number)
        status = self.process.wait(120)
        out, err = ((self._folder / name).read_text() for name in ("out.txt", "err.txt"))
        return Outcome(status, out, err, min(self._folder.glob("out/*"), default=None))

    def page(self):
        """Wait until the station has started, and return the address of its web page."""
        self.hear(lambda message: message["type"] == "status")
        return re.search(r"http://\S+", (self._folder / "out.txt").read_text())[0]


@contextmanager
def live(environment, config, *words, loopback=False, **options):
    """Run `kaisac live`, and yield it as a `Live`.

    If `environment` is None, the station uses its built-in simulation. Otherwise it uses the
    simulated radio, and has no network unless `loopback` is set.
    """
    folder = config.parent
    command = [
        *(offline() if environment and not loopback else []),
        KAISAC,
        "live",
        "--config",
        config,
        "--out",
        folder / "out",
        *map(str, words),
    ]
    with (folder / "out.txt").open("w") as out, (folder / "err.txt").open("w") as err:
        process = subprocess.Popen(command, env=environment, stdout=out, stderr=err, **options)
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe("")
        socket.connect(f"ipc://{folder}/pub")
        try:
            yield Live(process, socket, folder)
        finally:
            process.kill()
            process.wait()


@contextmanager
def modem(folder):
    """Publish a modem's report ten times a second, with a little noise on its Es/N0.

    Yield the dictionary of the report's fields, which the test can change.
    """
    fields, done, random = {"esn0_db": 15, "frames": 10}, threading.Event(), Random(1)

    def report(socket):
        while not done.wait(0.1):
            socket.send_json(fields | {"esn0_db": fields["esn0_db"] + random.gauss(0, 0.1)})

    with zmq.Context() as context, context.socket(zmq.PUB) as socket:
        socket.bind(f"ipc://{folder}/reports")
        (thread := threading.Thread(target=report, args=[socket])).start()
        try:
            yield fields
        finally:
            done.set()
            thread.join()


def get(url, **headers):
    with urlopen(Request(url, headers=headers), timeout=60) as answer:
        return answer.read().decode()


def metrics(url):
    """Return the station's Prometheus metrics, keyed by each name followed by its label values."""
    return {
        " ".join([sample.name, *sample.labels.values()]): sample.value
        for family in text_string_to_metric_families(get(f"{url}metrics"))
        for sample in family.samples
    }
