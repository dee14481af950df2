# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac receive"""

import math
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
import numpy as np
import pmt
from gnuradio import gr
from tqdm import tqdm

from .. import kaisac_python as native
from ..blocks.ends import INTERRUPTED, run_to_end
from ..blocks.shell import WORK_DONE, Guarded
from ..epochs import utc_text
from ..pages.page import write_page
from ..pages.reception import reception_sections
from ..problems import InputError, Notice
from ..reception.sources import LiveCarrier, RecordedCarrier
from ..results.new_results import NewResults
from ..results.outcome import summary_of
from ..results.reception import DATA, PACKETS, RECEPTION_FILES, STREAM, Reception
from ..results.run_folder import RESULTS_PAGE, SUMMARY, write_summary
from ..settings import Settings
from ..station.publisher import Publisher
from ..warnings import warning
from .options import Command, output_options, setting_options, settings_from
from .run import finish

_REPORTS_ADDRESS = "tcp://127.0.0.1:5557"
_STALL_S = 10.0


class _Listener(Guarded):
    def __init__(
        self, receiver: Any, reception: Reception, publish: Callable[[Any], None], most: float
    ) -> None:
        super().__init__("dvbs2_listener", [np.complex64], [])
        self._receiver, self._reception, self._publish, self._most = (
            receiver,
            reception,
            publish,
            most,
        )
        self.samples, self.heard_s = 0, time.monotonic()

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        samples = inputs[0][: int(min(len(inputs[0]), self._most - self.samples))]
        frames = self._receiver.add(samples)
        for report in self._receiver.take_reports():
            self._publish(pmt.to_python(report.message))
        self._reception.add(frames)
        self.samples, self.heard_s = self.samples + len(samples), time.monotonic()
        return len(samples) or WORK_DONE


def _receiver(source: RecordedCarrier | LiveCarrier, settings: Settings) -> Any:
    rates_hz = settings.symbol_rate_hz, source.sample_rate_hz
    try:
        return native.dvbs2_demodulator(*rates_hz, source.offset_hz, settings.gold_code)
    except ValueError as error:
        have = "{1:.10g} S/s for {0:.10g} sym/s".format(*rates_hz)
        raise InputError(f"{source.names[0]} has {have}: {error}") from None


def _found(reception: Reception, lost: int) -> dict[str, Any]:
    counts, last = reception.counts, reception.last
    kept = [f"{counts[name]} bytes are in {name}" for name in (STREAM, DATA) if counts[name]]
    kept += [f"{counts['packets']} IP packets are in {PACKETS}"] * bool(counts["packets"])
    decoded = f"{counts['ok']} frames were decoded, and {lost} lost"
    decoded += f", beside {counts['dummy']} dummy frames" * bool(counts["dummy"])
    return {
        "finding": "; ".join([decoded, *kept]) + "."
        if counts["heard"]
        else "No carrier was found.",
        "frames": counts["ok"] + lost,
        "lost_frames": lost,
        "dummy_frames": counts["dummy"],
        "packets": counts["packets"],
        "modcods": dict(reception.of_mcs),
        "mirrored": last and last.mirrored,
        "rolloff": last and last.rolloff,
    }


def _listen(source: RecordedCarrier | LiveCarrier, listener: _Listener) -> list[Notice]:
    top = gr.top_block("kaisac")
    notices: list[Notice] = []
    for link in source.links:
        top.connect(*link)
    top.connect(source.output, listener)
    source.arm()

    def tick() -> None:
        bar.update(listener.samples - bar.n)
        if not source.samples and time.monotonic() > listener.heard_s + _STALL_S and not notices:
            notices.append(warning("stalled", "receiving"))
            top.stop()

    with tqdm(total=source.samples, unit="S", unit_scale=True, disable=None, leave=False) as bar:
        if run_to_end(top, tick) and source.samples:
            notices.append(INTERRUPTED)
    if failure := listener.failure():
        raise failure
    return notices


@click.command(cls=Command)
@click.argument("inputs", metavar="[RECORDING]...", nargs=-1, type=Path)
@output_options
@click.option(
    "--duration", type=click.FloatRange(0, min_open=True), metavar="S", help="Stop after this long."
)
@click.option(
    "--publish", metavar="ADDRESS", help=f"For a radio's reports.  [default: {_REPORTS_ADDRESS}]"
)
@setting_options(
    "symbol_rate_hz", "tones_hz", "lo_hz", "sample_format", "sample_rate_hz", "centers_hz"
)
def receive(
    inputs: tuple[Path, ...], out: Path, overwrite: bool, duration: float | None, **options: Any
) -> None:
    """Receive DVB-S2 of any MODCOD, and write its video or its IP packets.

    With no RECORDING it uses the radio of --config, and publishes reports for a station. The
    carrier is sought at the centre, or at --tones.
    """
    settings = settings_from(recorded=bool(inputs), **options)
    if "symbol_rate_hz" not in settings.given:
        raise InputError("give the carrier's symbol rate, as in --symbol-rate 250k")
    if "tones_hz" in settings.given and len(settings.tones_hz) > 1:
        raise InputError("tones_hz must be the one carrier's frequency")
    source = RecordedCarrier(inputs, settings) if inputs else LiveCarrier(settings)
    receiver = _receiver(source, settings)
    with ExitStack() as ending:
        address = settings.publish if "publish" in settings.given else _REPORTS_ADDRESS
        publisher = Publisher("" if inputs else address)
        ending.callback(publisher.close)
        if not inputs:
            ending.callback(
                signal.signal,
                signal.SIGTERM,
                signal.signal(signal.SIGTERM, signal.default_int_handler),
            )
        names = (*RECEPTION_FILES, SUMMARY, RESULTS_PAGE)
        with NewResults(out, names, overwrite, inputs, live=not inputs) as new:
            reception = Reception(new.folder, source.time_s, source.start_utc_s)
            most = math.ceil(duration * source.sample_rate_hz) if duration else math.inf
            listener = _Listener(
                receiver, reception, lambda one: publisher.send("report", one), most
            )
            failures = _listen(source, listener)
            ending.close()
            reception.add(receiver.finish())
            if not reception.counts["ok"] and not reception.counts["dummy"]:
                failures.append(warning("no_frames"))
            found = _found(reception, receiver.lost_frames()) | {
                "duration_s": round(source.time_s(listener.samples), 6),
                "start_utc": utc_text(source.start_utc_s),
            }
            notices = failures + source.notices()
            summary = summary_of(settings, source.names, notices, **found)
            write_summary(new.folder, summary)
            write_page(new.folder / RESULTS_PAGE, summary, reception_sections(reception))
            new.failed = bool(failures)
    finish(summary, new)
