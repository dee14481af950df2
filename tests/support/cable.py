# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled example with a FIFO in place of its radio.

usage: cable.py FIFO PROGRAM [ARGUMENT]...
"""

import runpy
import sys

from gnuradio import analog, blocks, gr, soapy

fifo, program = sys.argv[1:3]
ITEM, RATE_HZ, NOISE = gr.sizeof_gr_complex, 2e6, 0.3  # This noise gives an Es/N0 of 13.5 dB.


class Radio(gr.hier_block2):
    def __init__(self, inputs, outputs):
        signatures = (gr.io_signature(count, count, ITEM * count) for count in (inputs, outputs))
        super().__init__("radio", *signatures)

    def __getattr__(self, name):
        is_setting = name.startswith(("set_", "get_", "has_"))
        return (lambda *_: "RX") if is_setting else super().__getattr__(name)


def sink(*_):
    radio = Radio(1, 0)
    radio.connect(radio, blocks.throttle(ITEM, RATE_HZ), blocks.file_sink(ITEM, fifo))
    return radio


def source(*_):
    radio, add = Radio(0, 1), blocks.add_cc()
    tuned = blocks.rotator_cc(2 * 3.14159 * (250e3 + 20e3) / RATE_HZ)
    radio.connect(blocks.file_source(ITEM, fifo), tuned, add, radio)
    radio.connect(analog.fastnoise_source_c(analog.GR_GAUSSIAN, NOISE, 1), (add, 1))
    return radio


soapy.sink, soapy.source, sys.argv = sink, source, sys.argv[2:]
sys.path.insert(0, program.rpartition("/")[0])
runpy.run_path(program, run_name="__main__")
