# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends IP traffic between two network namespaces over a DVB-S2 link that fades.

Run this program in a network namespace of its own.
"""

import hashlib
import json
import os
import socket
import subprocess
import sys
import time

import numpy as np
import pmt
from gnuradio import analog, blocks, gr, kaisac, network
from gnuradio.filter import firdes, interp_fir_filter_ccf

RATE_HZ, CLEAR_DB, FADE_DB, FADE_S = 250e3, 17, 15, 40
NEAR, FAR = "10.77.0.1", "10.77.0.2"
SERVER = f"""
import hashlib, socket
with socket.create_server(("{FAR}", 5000)) as server:
    print(flush=True)
    print(hashlib.sha256(server.accept()[0].makefile("rb").read()).hexdigest())
"""


class Advisor(gr.basic_block):
    """Chooses the MODCOD and applies the fade.

    It measures time by counting symbols, so a busy machine only makes the run take longer.
    """

    def __init__(self, modulator, gain):
        super().__init__("advisor", [], [])
        self._modulator, self._gain, self.start_s, self.used = modulator, gain, np.inf, set()
        self._advisor = kaisac.LinkAdvisor(ladder="dvbs2", esn0_db=CLEAR_DB, command_delay_s=0.5)
        self.time_s = 0.0
        self.message_port_register_in(pmt.intern("report"))
        self.set_msg_handler(pmt.intern("report"), self.on_report)

    def on_report(self, report):
        self.time_s = max(self._modulator.nitems_written(0) / RATE_HZ, self.time_s + 1e-3)
        self._advisor.report(fields := pmt.to_python(report))
        self.used.add(fields.get("mcs", "").partition(" ")[0])
        self._modulator._post(pmt.intern("command"), pmt.to_pmt(self._advisor.step(self.time_s)))
        fade_db = (
            FADE_DB * np.sin(np.pi * np.clip((self.time_s - self.start_s) / FADE_S, 0, 1)) ** 2
        )
        self._gain.set_k(10 ** (-fade_db / 20))


def one_way(top, source, sink):
    modulator = kaisac.dvbs2_modulator(symbol_rate_hz=RATE_HZ, stream="packets")
    pulses = interp_fir_filter_ccf(2, firdes.root_raised_cosine(2, 2, 1, 0.35, 41))
    gain, add = blocks.multiply_const_cc(1), blocks.add_cc()
    noise = analog.fastnoise_source_c(analog.GR_GAUSSIAN, np.sqrt(2 * 10 ** (-CLEAR_DB / 10)), 1)
    receiver = kaisac.dvbs2_receiver(symbol_rate_hz=RATE_HZ)
    pace = blocks.throttle(gr.sizeof_gr_complex, RATE_HZ)
    top.connect(
        modulator, pace, pulses, gain, blocks.rotator_cc(0.5), add, receiver, blocks.null_sink(1)
    )
    top.connect(noise, (add, 1))
    top.msg_connect(source, "pdus", modulator, "packets")
    top.msg_connect(receiver, "packets", sink, "pdus")
    top.msg_connect(receiver, "report", advisor := Advisor(modulator, gain), "report")
    return advisor


def main():
    far = subprocess.Popen(
        ["unshare", "-n", "sh", "-c", "echo; cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    far.stdout.readline()
    there = ["nsenter", "-n", "-t", str(far.pid)]
    near_tun, far_tun = (network.tuntap_pdu(name, 1500, True) for name in ("near", "far"))
    subprocess.run(["ip", "link", "set", "far", "netns", str(far.pid)], check=True)
    for words, name, address in (([], "near", NEAR), (there, "far", FAR)):
        for line in (f"addr add {address}/24 dev {name}", f"link set {name} up"):
            subprocess.run([*words, "ip", *line.split()], check=True)
    top = gr.top_block()
    ways = one_way(top, near_tun, far_tun), one_way(top, far_tun, near_tun)
    top.start()
    server = subprocess.Popen(
        [*there, sys.executable, "-c", SERVER], stdout=subprocess.PIPE, text=True
    )
    server.stdout.readline()
    while ways[0].time_s < 4:
        time.sleep(0.1)
    for way in ways:
        way.start_s = way.time_s + 2
    pings = subprocess.Popen(
        ["ping", "-q", "-c", str(FADE_S + 2), "-W", "20", FAR], stdout=subprocess.PIPE, text=True
    )
    digest, sent, random = hashlib.sha256(), 0, np.random.default_rng(1)
    with socket.create_connection((FAR, 5000)) as peer:
        while ways[0].time_s < ways[0].start_s + FADE_S + 2:
            peer.sendall(data := random.bytes(2000))
            digest.update(data)
            sent += len(data)
            time.sleep(0.1)
    found = {
        "intact": server.stdout.readline().strip() == digest.hexdigest(),
        "bytes": sent,
        "pings": pings.communicate()[0],
        "used": sorted(ways[0].used),
    }
    print(json.dumps(found), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
