# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's program, written against release 1.3. usage: program.py RECORDS"""

import sys

import pmt
from gnuradio import blocks, gr, kaisac

link = {"ladder": "dvbs2", "esn0_db": 12}
top, inbox, modcods = gr.top_block(), blocks.message_debug(), blocks.message_debug()
source = kaisac.beacon_source(sample_rate_hz=2000, duration_s=6, seed=3)
tracker = kaisac.beacon_tracker(sample_rate_hz=2000, epoch_s=0.2)
estimator, controller = kaisac.risk_estimator(**link), kaisac.mcs_controller(**link)
converter, sink = kaisac.dvbs2acm_command(), blocks.file_sink(kaisac.EPOCH.itemsize, sys.argv[1])
controller.set_gate(0.01)
for port in (0, 1):
    top.connect((source, port), (tracker, port))
top.connect(tracker, kaisac.gf_differencer(), kaisac.onset_detector(), estimator, controller, sink)
top.msg_connect(controller, "command", inbox, "store")
top.msg_connect(controller, "command", converter, "command")
top.msg_connect(converter, "cmd", modcods, "store")
top.run()
sink.close()

assert controller.failure() is None
commands = [pmt.to_python(inbox.get_message(k)) for k in range(inbox.num_messages())]
print([command["mcs"] for command in commands if command["reason"] == "step_up"][-1])
print(max(pmt.to_uint64(modcods.get_message(k)) for k in range(modcods.num_messages())))

advisor = kaisac.LinkAdvisor(ladder="dvbs2", esn0_db=15, command_delay_s=1)
for time_s in range(60):
    advisor.report({"esn0_db": 12.4})
    command = advisor.step(time_s, cn0_dbhz=52.1)
print(command["mcs"], advisor.warnings)


def cautious(now: kaisac.PolicyInput):
    return now.mcs_names[0] if now.alarm else now.clear_sky_rung


sky = kaisac.simulate(sample_rate_hz=2000, duration_s=20, seed=3)
result = kaisac.run(sky, policy=cautious, **link)
print(len(result.epochs), len(sky.truth), result.mcs_names[int(result.epochs["rung"][-1])])
print(result.commands[-1]["mcs"], "finding" in result.summary)
