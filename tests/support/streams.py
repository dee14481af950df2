# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends video and IP packets through the DVB-S2 modulator while the MODCOD keeps changing."""

import shutil
import struct
import subprocess
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac

from .dvbs2 import NAMES, RATE_HZ, command


def needs(*programs):
    missing = [name for name in programs if not shutil.which(name)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {' and '.join(missing)}")


def video(path, seconds, rate="2M"):
    source = f"-f lavfi -i testsrc2=size=320x240:rate=25:duration={seconds}"
    words = f"ffmpeg -v error {source} -c:v mpeg2video -b:v {rate} -f mpegts"
    subprocess.run([*words.split(), path], check=True)
    return path.read_bytes()


def ip_packet(size, random):
    """Return a UDP packet, in IPv6 if `size` is odd and at least 48, and otherwise in IPv4."""
    if size % 2 and size >= 48:
        head = struct.pack(">IHBB32s", 6 << 28, size - 40, 17, 64, (bytes(15) + b"\1") * 2)
    else:
        head = struct.pack(">BBHIBBH8s", 0x45, 0, size, 0, 64, 17, 0, b"\x7f\0\0\1" * 2)
    udp = struct.pack(">HHHH", 40000, 40001, size - len(head), 0)
    return head + udp + random.bytes(size - len(head) - len(udp))


class Changer(gr.basic_block):
    """A block that answers each report with a command for a random MODCOD."""

    def __init__(self, random, names=NAMES):
        super().__init__("changer", [], [])
        self.heard, self._random, self._names = [], random, names
        self.message_port_register_in(pmt.intern("report"))
        self.message_port_register_out(pmt.intern("command"))
        self.set_msg_handler(pmt.intern("report"), self.on_report)

    @property
    def changes(self):
        return sum(map(str.__ne__, self.heard, self.heard[1:]))

    def on_report(self, report):
        self.heard.append(pmt.to_python(report).get("mcs", ""))
        name = self._names[self._random.integers(len(self._names))]
        self.message_port_pub(pmt.intern("command"), command(name, bool(self._random.integers(2))))


def changing_symbols(stream, path, random, **options):
    """Write the symbols of a transport stream, and return how often the MODCOD changed."""
    top, changer = gr.top_block(), Changer(random)
    modulator = kaisac.dvbs2_modulator(stream="transport", dummy_frames=False, **options)
    decoder = kaisac.dvbs2_decoder(symbol_rate_hz=RATE_HZ / 10)
    source = blocks.vector_source_b(np.frombuffer(stream, np.uint8))
    top.connect(source, modulator, decoder, blocks.null_sink(1))
    top.connect(modulator, sink := blocks.file_sink(gr.sizeof_gr_complex, str(path)))
    top.msg_connect(decoder, "report", changer, "report")
    top.msg_connect(changer, "command", modulator, "command")
    top.run()
    sink.close()
    return changer.changes


def packet_symbols(packets, name, **options):
    modulator = kaisac.dvbs2_modulator(stream="packets", dummy_frames=False, **options)
    modulator._post(pmt.intern("command"), command(name))
    for packet in packets:
        pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(packet), list(packet)))
        modulator._post(pmt.intern("packets"), pdu)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(modulator, sink)
    top.start()
    while not modulator.nitems_written(0):
        time.sleep(0.01)
    modulator._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    top.wait()
    return np.array(sink.data(), np.complex64)


def pcap_of(packets, link_type):
    head = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type)
    return head + b"".join(struct.pack("<4I", 0, 0, len(one), len(one)) + one for one in packets)


def packets_in(pcap):
    at, packets = 24, []
    while at < len(pcap):
        size = int.from_bytes(pcap[at + 8 : at + 12], "little")
        packets.append(pcap[at + 16 : at + 16 + size])
        at += 16 + size
    return packets
