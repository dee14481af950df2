# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates DVB-S2 symbols with gr-dtv or with our own transmitter, and decodes them."""

import math

import numpy as np
import pmt
from gnuradio import blocks, dtv, gr
from gnuradio.kaisac import kaisac_python as native
from gnuradio.kaisac.control.ladder_file import read_ladder

NAMES, _COLUMNS = read_ladder("dvbs2")
THRESHOLDS_DB = dict(zip(NAMES, _COLUMNS["threshold_db"], strict=True))
RATE_HZ = 100e3


def collect(source, *chain, sink):
    top = gr.top_block()
    top.connect(source, *chain, sink)
    top.run()
    return sink.data()


def stock_symbols(name, pilots, *, baseband=None, packets=None, short=False):
    """Return gr-dtv's symbols for `baseband` (frame bits) or `packets` (transport stream bytes)."""
    points, rate = name.split()
    points, rate = getattr(dtv, f"MOD_{points}"), getattr(dtv, "C" + rate.replace("/", "_"))
    size, standard = dtv.FECFRAME_SHORT if short else dtv.FECFRAME_NORMAL, dtv.STANDARD_DVBS2
    chain = [
        dtv.dvb_bbscrambler_bb(standard, size, rate),
        dtv.dvb_bch_bb(standard, size, rate),
        dtv.dvb_ldpc_bb(standard, size, rate, dtv.MOD_OTHER),
        dtv.dvbs2_interleaver_bb(size, rate, points),
        dtv.dvbs2_modulator_bc(size, rate, points, dtv.INTERPOLATION_OFF),
        dtv.dvbs2_physical_cc(size, rate, points, dtv.PILOTS_ON if pilots else dtv.PILOTS_OFF, 0),
    ]
    if packets is not None:
        modes = dtv.RO_0_35, dtv.INPUTMODE_NORMAL, dtv.INBAND_OFF, 168, 4_000_000
        chain.insert(0, dtv.dvb_bbheader_bb(standard, size, rate, *modes))
    source = blocks.vector_source_b(list(packets if baseband is None else baseband))
    return np.array(collect(source, *chain, sink=blocks.vector_sink_c())[::2], np.complex64)


def baseband_frame(payload, size, input_stream=None):
    """Return the bits of a baseband frame, as in section 5.1.6 of EN 302 307-1.

    The header declares a generic continuous stream, ACM and a roll-off of 0.25.
    """
    kind = 0b01_1_0_0_0_01 if input_stream is None else 0b01_0_0_0_0_01
    header = bytes([kind, input_stream or 0, 0, 0, *divmod(8 * len(payload), 256), 0, 0, 0])
    rest = int.from_bytes(header, "big") << 8
    while rest.bit_length() > 8:
        rest ^= 0b1_1101_0101 << (rest.bit_length() - 9)
    frame = header + bytes([rest]) + payload.ljust(size, b"\0")
    return np.unpackbits(np.frombuffer(frame, np.uint8))


def command(name, pilots=True, **more):
    return pmt.to_pmt({"mcs": name, "pilot_fraction": 0.02 * pilots, **more})


def transmission(name, pilots, count, random):
    """Return the payloads and the symbols of `count` frames of random data."""
    transmitter = native.dvbs2_transmitter(RATE_HZ, 0.35)
    transmitter.obey(command(name, pilots))
    payloads = [random.bytes(transmitter.format.payload_bytes) for _ in range(count)]
    return payloads, np.frombuffer(b"".join(map(transmitter.send, payloads)), np.complex64)


def disturbed(symbols, esn0_db, random, walk_deg=0.0, cycles_per_symbol=0.0):
    count = len(symbols)
    turn = np.exp(2j * np.pi * random.random())
    if walk_deg or cycles_per_symbol:
        steps_rad = np.radians(walk_deg) * random.standard_normal(count)
        turn = turn * np.exp(1j * np.cumsum(steps_rad + 2 * np.pi * cycles_per_symbol))
    noise = random.standard_normal(2 * count, np.float32).view(np.complex64)
    return symbols * np.complex64(turn) + noise * math.sqrt(0.5 * 10 ** (-esn0_db / 10))


def decoded(symbols):
    """Return the frames that a new receiver decodes from these symbols, and its reports."""
    receiver = native.dvbs2_receiver(RATE_HZ)
    frames = receiver.receive(np.ascontiguousarray(symbols, np.complex64), ended=True)
    return frames, [pmt.to_python(report.message) for report in receiver.take_reports()]


def lost_frames(name, over_db, count, seed, pilots=True, **channel):
    random = np.random.default_rng([seed, NAMES.index(name)])
    payloads, symbols = transmission(name, pilots, count, random)
    frames, _ = decoded(disturbed(symbols, THRESHOLDS_DB[name] + over_db, random, **channel))
    return len(set(payloads) - {frame.payload for frame in frames})
