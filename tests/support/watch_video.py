# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the compiled dvbs2_video example with a file in place of its player, and changes its MCS.

usage: watch_video.py dvbs2_video.py STREAM.ts [PICTURE.png]
"""

import os
import runpy
import sys
import time
from pathlib import Path

from PyQt5 import Qt

application = Qt.QApplication([])
sys.path.insert(0, str(Path(sys.argv[1]).parent))
program = runpy.run_path(sys.argv[1])
window = program["dvbs2_video"](player=f"dd status=none bs=188 of={sys.argv[2]}")
program["snippets_main_after_init"](window)
window.start()
window.show()
for mcs, least_bytes in (("8PSK 3/4", 100_000), ("QPSK 3/4", 200_000)):
    window.set_mcs(mcs)
    while window.receiver.nitems_written(0) < least_bytes or mcs not in (text := window.link or ""):
        application.processEvents()
        time.sleep(0.02)
    print(text)
if sys.argv[3:]:
    window.grab().save(sys.argv[3])
print(window.receiver.lost_frames(), flush=True)
window.stop()
window.wait()
os._exit(0)
