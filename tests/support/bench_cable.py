# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the compiled bench_transmit example with a receiver in place of its USRP.

usage: bench_cable.py bench_transmit.py
"""

import json
import os
import runpy
import sys
import time

import pmt
from gnuradio import blocks, gr, kaisac, uhd
from PyQt5 import Qt

RATE_HZ = 20e3


class Cable(gr.hier_block2):
    def __init__(self, *_):
        inputs = gr.io_signature(2, 2, gr.sizeof_gr_complex)
        super().__init__("cable", inputs, gr.io_signature(0, 0, 0))
        self.receiver, self.inbox = kaisac.receiver(sample_rate_hz=RATE_HZ), blocks.message_debug()
        for port in (0, 1):
            pace = blocks.throttle(gr.sizeof_gr_complex, 60 * RATE_HZ)
            self.connect((self, port), pace, (self.receiver, port))
        self.msg_connect(self.receiver, "status", self.inbox, "store")

    def __getattr__(self, name):
        return (lambda *_: None) if name.startswith("set_") else super().__getattr__(name)

    def status_at(self, time_s):
        while self.inbox.num_messages() <= time_s:
            time.sleep(0.01)
        return pmt.to_python(self.inbox.get_message(time_s))


uhd.usrp_sink = Cable
application = Qt.QApplication([])
window = runpy.run_path(sys.argv[1])["bench_transmit"](samp_rate=RATE_HZ)
window.start()
dry = window.usrp.status_at(10)
window._fade_db_win.d_widget.counter.setValue(5)
window.usrp.status_at(150)
window.flare_now.click()
last = window.usrp.status_at(280)
print(json.dumps(last | {"dry_cn0_dbhz": dry["cn0_1_dbhz"]}), flush=True)
os._exit(0)
