# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the installation without a radio: simulates a flare and prints each change of MCS."""

import pmt
from gnuradio import blocks, gr, kaisac

SAMPLE_RATE_HZ = 4000

source = kaisac.beacon_source(sample_rate_hz=SAMPLE_RATE_HZ, duration_s=600, flare_onset_s=400)
receiver = kaisac.receiver(sample_rate_hz=SAMPLE_RATE_HZ, elevation_deg=40)
inbox = blocks.message_debug()

flowgraph = gr.top_block()
flowgraph.connect((source, 0), (receiver, 0))
flowgraph.connect((source, 1), (receiver, 1))
flowgraph.msg_connect(receiver, "command", inbox, "store")
flowgraph.run()

for index in range(inbox.num_messages()):
    command = pmt.to_python(inbox.get_message(index))
    if command["reason"] in ("start", "step_up", "step_down"):
        print(f"{command['time_s']:7.2f} s  {command['mcs']}  {command['reason']}")
