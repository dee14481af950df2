# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the compiled rain_link example through a shower, ten times as fast as real time.

usage: move_slider.py rain_link.py [PICTURE.png]
"""

import os
import runpy
import sys
import time

from PyQt5 import Qt

application = Qt.QApplication([])
program = runpy.run_path(sys.argv[1])
window = program["rain_link"](speed=10)
program["snippets_main_after_init"](window)
window.start()
window.show()
seen = []
for rain_db, until_s in ((0, 15), (16, 60), (0, 105)):
    window._rain_db_win.d_widget.counter.setValue(rain_db)
    while window.sky.nitems_written(0) < until_s * window.samp_rate:
        # On a busy machine, the slider's samples can run ahead of the simulated link. The throttle
        # is then slowed down so that the link catches up.
        ahead_s = (window.throttle.nitems_written(0) - window.sky.nitems_written(0)) / 100e3
        window.set_speed(10 if ahead_s < 2 else 2)
        application.processEvents()
        time.sleep(0.02)
    seen.append(window.monitor._inbox.status["mcs"].split()[0])
if sys.argv[2:]:
    window.monitor.qwidget().refresh()
    window.grab().save(sys.argv[2])
print(
    *seen, window.decoder.lost_frames(), window._points_win.height() / window.height(), flush=True
)
os._exit(0)
