# SPDX-License-Identifier: GPL-3.0-or-later
"""The Link Monitor. Its widget runs in a process of its own, since Qt cannot be unloaded."""

import json
import subprocess
import sys

import pytest

from support.grc import headless
from support.runs import ROOT

PROGRAM = """
import json, sys
import numpy as np
from PyQt5 import Qt
from gnuradio import kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from support.chains import STAGES, Flowgraph, made
from support.signals import epoch_times, flare_tecu, tracked, unlock

application = Qt.QApplication([])
time_s = epoch_times(400)
epochs = tracked(time_s, flare_tecu(time_s, 200), tones_hz=json.loads(sys.argv[1]))
unlock(epochs, (abs(time_s - 150) < 5) | (time_s > 380))
flowgraph = Flowgraph(EpochSource([epochs]), *made(STAGES, ladder="dvbs2", esn0_db=20))
monitor = kaisac.link_monitor(span_s=300)
flowgraph.connect(flowgraph.chain[-1], monitor)
flowgraph.msg_connect(flowgraph.chain[-1], "status", monitor, "status")
widget = monitor.qwidget()
widget.show()
flowgraph.run()
widget.refresh()
application.processEvents()
widget.grab()
x, y = widget.curves["cn0_1_dbhz"].getData()
picture = Qt.QPicture()
painter = Qt.QPainter(picture)
drawn_labels = widget.plots["mcs"].getAxis("left").generateDrawSpecs(painter)[2]
painter.end()
print(json.dumps({
    "state": widget.state.text(),
    "warnings": widget.warnings.text(),
    "shown": [name for name, plot in widget.plots.items() if plot.scene()],
    "span_s": [x[0], x[-1]],
    "unknown_s": float(np.isnan(y).sum() / 10),
    "ticks": [name for *_, name in drawn_labels],
}))
"""


def python(*words):
    done = subprocess.run(
        [sys.executable, "-c", *words],
        cwd=ROOT / "tests",
        env=headless(),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done.stdout.splitlines()[-1]


@pytest.mark.parametrize(
    "tones_hz, panels",
    [("[20.2e9, 19.7e9]", "level phase tec detector risk mcs"), ("[19.7e9]", "level risk mcs")],
)
def test_it_shows_the_state_and_the_warnings_in_words_and_leaves_gaps(tones_hz, panels):
    seen = json.loads(python(PROGRAM, tones_hz))
    assert seen["state"] == "The input has ended. QPSK 1/4 is commanded."
    assert "(no_tone):</b> A tone is not detected. Check the pointing" in seen["warnings"]
    assert seen["shown"] == panels.split()
    assert (*seen["span_s"], seen["unknown_s"]) == pytest.approx((100, 400, 30), abs=0.2)
    assert (seen["ticks"][0], seen["ticks"][-1]) == ("QPSK 1/4", "32APSK 9/10")


EXITING_PROGRAM = """
import atexit, json, sys
calls = []
atexit.register(lambda: print(json.dumps([name for name in calls if "pyqtgraph" in name])))
from PyQt5 import Qt  # Exit handlers run in reverse order, so PyQt5's runs between these two.
atexit.register(sys.setprofile, lambda frame, *_: calls.append(frame.f_code.co_filename))
from gnuradio import kaisac

def main():
    global window
    application, window = Qt.QApplication([]), Qt.QWidget()
    Qt.QVBoxLayout(window).addWidget(kaisac.link_monitor().qwidget())
    window.show()
    window.grab()
    if sys.argv[1] == "event loop":
        Qt.QTimer.singleShot(0, application.quit)
        application.exec_()

main()
"""


@pytest.mark.parametrize("kind", ["event loop", "script"])
def test_no_plotting_code_runs_in_pyqts_exit_handler_where_it_could_crash(kind):
    assert json.loads(python(EXITING_PROGRAM, kind)) == []


def test_no_block_imports_qt_until_a_widget_is_asked_for():
    program = (
        "import sys; from gnuradio import kaisac; [getattr(kaisac, n) for n in kaisac.__all__]; "
        "kaisac.link_monitor(); "
        "print([n for n in sys.modules if 'qt' in n.lower().replace('mqtt', '')])"
    )
    assert python(program) == "[]"
