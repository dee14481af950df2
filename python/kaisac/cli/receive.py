# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac receive`, which decodes DVB-S2 from a recording, a pipe or a radio."""

import math
import signal
import time
from contextlib import ExitStack, nullcontext, suppress
from pathlib import Path
from typing import Any

import click
import numpy as np
from gnuradio import gr
from tqdm import tqdm

from ..blocks.ends import INTERRUPTED, run_to_end
from ..blocks.shell import WORK_DONE, Guarded
from ..epochs import utc_text
from ..pages.page import write_page
from ..problems import InputError, Notice
from ..reception import sender
from ..reception.files import RECEPTION_FILES, Reception
from ..reception.findings import carrier_rows, carriers_of, found_by, notices_of
from ..reception.page import reception_sections
from ..reception.receiver import Receiver
from ..reception.sources import RadioSource, SampleSource, open_source
from ..results.new_results import NewResults
from ..results.outcome import summary_of
from ..results.run_folder import RESULTS_PAGE, SUMMARY, write_summary
from ..settings import Settings
from ..station.publisher import Publisher
from ..warnings import warning
from .options import Command, setting_options, settings_from
from .run import FAILED, finish, warn

_REPORTS_ADDRESS = "tcp://127.0.0.1:5557"
_STALL_S = 10.0


class _Listener(Guarded):
    def __init__(self, receiver: Receiver, most_samples: float) -> None:
        super().__init__("dvbs2_listener", [np.complex64], [])
        self._receiver, self._most_samples = receiver, most_samples
        self.samples, self.heard_s = 0, time.monotonic()

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        samples = inputs[0][: int(min(len(inputs[0]), self._most_samples - self.samples))]
        self.samples, self.heard_s = self.samples + len(samples), math.inf
        try:
            self._receiver.add(samples)
        except BrokenPipeError:  # The program that was reading the output has exited.
            return WORK_DONE
        self.heard_s = time.monotonic()
        return len(samples) or WORK_DONE


def _listen(source: SampleSource, listener: _Listener) -> list[Notice]:
    top = gr.top_block("kaisac")
    notices: list[Notice] = []
    for link in source.links:
        top.connect(*link)
    top.connect(source.output, listener)
    source.arm()

    def tick() -> None:
        bar.update(listener.samples - bar.n)
        stalled = time.monotonic() > listener.heard_s + _STALL_S
        if stalled and isinstance(source, RadioSource) and not notices:
            notices.append(warning("stalled", "receiving"))
            top.stop()

    with tqdm(total=source.samples, unit="S", unit_scale=True, disable=None, leave=False) as bar:
        if run_to_end(top, tick) and source.samples:
            notices.append(INTERRUPTED)
    if failure := listener.failure():
        raise failure
    return notices


def _outlet(send: str | None, bbframes: bool, source: SampleSource) -> sender.Outlet | None:
    """Open the output that --send names. It is closed when the command ends."""
    if send is None:
        return None
    context = click.get_current_context()
    if send == sender.STANDARD_OUTPUT:
        return context.with_resource(sender.standard_output(bbframes))
    paced_rate_hz = source.sample_rate_hz if source.samples else None
    return context.with_resource(sender.udp(send, bbframes, paced_rate_hz))


def _print_carriers(receiver: Receiver, source: SampleSource) -> None:
    rows = carrier_rows(carriers_of(receiver, source))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if rows[1:] else []:
        cells = (cell.rjust(width) for cell, width in zip(row, widths, strict=True))
        tqdm.write("  ".join(cells).rstrip())


def _receive(
    source: SampleSource,
    receiver: Receiver,
    reception: Reception,
    outlet: sender.Outlet | None,
    duration_s: float | None,
) -> tuple[list[Notice], int]:
    """Decode the input. Return the warnings that fail the run, and the number of samples read."""
    listed = False

    def take_frames(frames: list[Any], skipped_samples: int) -> None:
        nonlocal listed
        if not listed:
            _print_carriers(receiver, source)
            listed = True
        reception.add(frames, skipped_samples)
        if outlet:
            for frame in frames:
                outlet(frame)

    receiver.take_frames = take_frames
    listener = _Listener(
        receiver, math.ceil(duration_s * source.sample_rate_hz) if duration_s else math.inf
    )
    with ExitStack() as ending:
        if not source.samples:
            earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
            ending.callback(signal.signal, signal.SIGTERM, earlier)
        failures = _listen(source, listener)
    with suppress(BrokenPipeError):
        receiver.finish()
    take_frames([], 0)
    if not reception.counts["ok"] and not reception.counts["dummy"]:
        if reception.counts["heard"]:
            failures.append(warning("no_frames", "failed"))
        elif receiver.search:
            lowest_khz = receiver.search.lowest_rate_hz / 1e3
            failures.append(warning("no_frames", "searched", lowest_khz=lowest_khz))
        else:
            failures.append(warning("no_frames", "given"))
    return failures, listener.samples


def _reports_address(source: SampleSource, settings: Settings) -> str:
    if "publish" in settings.given:
        return "" if source.samples else settings.publish
    return _REPORTS_ADDRESS if isinstance(source, RadioSource) else ""


@click.command(cls=Command)
@click.argument("inputs", metavar="[RECORDING]...", nargs=-1, type=Path)
@click.option(
    "--out",
    type=Path,
    metavar="DIR",
    help="The folder for the results. It is optional with --send.",
)
@click.option("--overwrite", is_flag=True, help="Replace earlier results.")
@click.option(
    "--send",
    metavar="-|udp://[HOST]:PORT",
    help="Send the stream to standard output or over UDP as it is decoded. HOST defaults to this "
    "computer.",
)
@click.option(
    "--bbframes",
    is_flag=True,
    help="Send BBFRAMEs instead of the stream, and write them to bbframes.bin.",
)
@click.option(
    "--input-stream",
    type=click.IntRange(0, 255),
    metavar="ISI",
    help="The input stream to decode, if the carrier has several.  [default: the first one "
    "received]",
)
@click.option(
    "--duration", type=click.FloatRange(0, min_open=True), metavar="S", help="Stop after this long."
)
@click.option(
    "--publish",
    metavar="ADDRESS",
    help="The ZeroMQ address for Es/N0 reports, if the input is a radio or a pipe.  [default for a "
    f"radio: {_REPORTS_ADDRESS}]",
)
@setting_options(
    "symbol_rate_hz",
    "tones_hz",
    "search_hz",
    "lo_hz",
    "sample_format",
    "sample_rate_hz",
    "centers_hz",
)
def receive(
    inputs: tuple[Path, ...],
    out: Path | None,
    overwrite: bool,
    send: str | None,
    bbframes: bool,
    input_stream: int | None,
    duration: float | None,
    **options: Any,
) -> None:
    """Receive a DVB-S2 carrier with any MODCOD, and store or forward its video or IP packets.

    RECORDING can be - for standard input. With no RECORDING, the command uses the radio that
    --config describes, and publishes Es/N0 reports for a station.

    Without --symbol-rate, the command lists the carriers in the band. It then decodes the carrier
    nearest to --tones, or the strongest one if --tones is not given.
    """
    if not out and send is None:
        raise InputError(
            "give a folder for the results with --out, or a player's address with --send"
        )
    settings = settings_from(recorded=bool(inputs), **options)
    if "tones_hz" in settings.given and len(settings.tones_hz) > 1:
        raise InputError("tones_hz must be a single frequency, that of the carrier to receive")
    source = open_source(inputs, settings)
    outlet = _outlet(send, bbframes, source)
    address = _reports_address(source, settings)
    receiver = Receiver(source, settings, input_stream, steers=bool(address))
    publisher = Publisher(address)
    click.get_current_context().call_on_close(publisher.close)
    receiver.take_report = lambda report: publisher.send("report", report)

    names = (*RECEPTION_FILES, SUMMARY, RESULTS_PAGE)
    with (
        NewResults(out, names, overwrite, inputs, live=not source.samples)
        if out
        else nullcontext() as new
    ):
        reception = Reception(
            new.folder if new else None, source.time_s, source.start_utc_s, bbframes
        )
        failures, samples = _receive(source, receiver, reception, outlet, duration)
        found = found_by(receiver, reception, source) | {
            "duration_s": round(source.time_s(samples), 6),
            "start_utc": utc_text(source.start_utc_s),
        }
        notices = [*failures, *notices_of(found, source), *source.notices()]
        summary = summary_of(settings, source.names, notices, **found)
        if new:
            write_summary(new.folder, summary)
            sections = reception_sections(reception, carrier_rows(carriers_of(receiver, source)))
            write_page(new.folder / RESULTS_PAGE, summary, sections)
            new.failed = bool(failures)
    if new:
        finish(summary, new)
        return
    click.echo(summary["finding"])
    for notice in notices:
        warn(notice.code, notice.message)
    if failures:
        raise SystemExit(FAILED)
