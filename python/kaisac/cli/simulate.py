# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac simulate"""

import shlex
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from ..problems import InputError
from ..recordings.sigmf_reader import DATA, META
from ..recordings.sigmf_writer import SigmfWriter
from ..results.new_results import NewResults
from ..settings import Settings
from ..settings.part import per_tone
from ..settings.simulation import RAIN_CLIMATES
from ..simulation.level_log import read_level_log
from ..simulation.samples import Synthesizer
from ..simulation.sky import Curve, Sky
from ..study.sources import pick_event
from .options import (
    FLAGS,
    GEOMETRY,
    Command,
    at_option,
    output_options,
    setting_options,
    settings_from,
)
from .run import warn

TRUTH = "truth.csv"
SIMULATION_FILES = (TRUTH, *(f"tone{n}{suffix}" for n in (1, 2) for suffix in (META, DATA)))
_BATCH_EPOCHS = 1 << 16
_SLOPE_STEP_S = 1e-3


def _write_truth(sky: Sky, centers_hz: tuple[float, ...], path: Path) -> None:
    tones_hz = sky.settings.tones_hz
    offsets_hz = np.subtract(tones_hz, per_tone(centers_hz, len(tones_hz)))
    with path.open("w") as file:
        first = 0
        while (time_s := sky.epoch_times_s(first, _BATCH_EPOCHS)).size:
            before, truth, after = (sky.truth(time_s + k * _SLOPE_STEP_S) for k in (-1, 0, 1))
            names = ("time_s", "elevation_deg", "stec_tecu", "dvtec_tecu", "fade_db")
            columns = {name: getattr(truth, name) for name in names}
            for k, offset_hz in enumerate(offsets_hz):
                turned_rad = after.phases_rad[k] - before.phases_rad[k]
                columns[f"freq_{k + 1}_hz"] = offset_hz + turned_rad / (4 * np.pi * _SLOPE_STEP_S)
                columns[f"cn0_{k + 1}_dbhz"] = truth.cn0_dbhz[k]
            header = "" if first else ",".join(columns)
            np.savetxt(
                file,
                np.column_stack(list(columns.values())),
                "%.6f",
                ",",
                header=header,
                comments="",
            )
            first += _BATCH_EPOCHS


def write_simulation(sky: Sky, out: Path) -> list[Path]:
    """Write the recordings and their truth, and return the recordings' paths."""
    synthesizer = Synthesizer(sky)
    if not synthesizer.samples:
        raise InputError("duration_s must be above 0 for a recording")
    writers = []
    for number, center_hz in enumerate(synthesizer.centers_hz, 1):
        writer = SigmfWriter(
            out / f"tone{number}", sky.settings.sample_rate_hz, "ci16_le", "Simulated beacon"
        )
        writer.start_capture(center_hz, sky.start_utc_s)
        writers.append(writer)
    with tqdm(
        total=synthesizer.samples, unit="S", unit_scale=True, disable=None, leave=False
    ) as bar:
        for batch in synthesizer.batches():
            for writer, samples in zip(writers, batch, strict=True):
                writer.write(samples)
            bar.update(batch.shape[1])
    for writer in writers:
        writer.close()
    _write_truth(sky, synthesizer.centers_hz, out / TRUTH)
    return [writer.meta_path for writer in writers]


def _real_flare(path: Path, at: str | None, settings: Settings) -> Curve:
    event, notices = pick_event(path, at, settings)
    for notice in notices:
        warn(notice.code, notice.message)
    return lambda time_s: event.at(time_s - settings.flare_onset_s)


def _run_line(paths: list[Path], settings: Settings, out: Path) -> str:
    words = ["kaisac", "run", *map(str, paths)]
    for name, value in settings.chosen(("tones_hz", *GEOMETRY)).items():
        if name != "elevation_deg" or not settings.tle:
            words += [FLAGS[name][0], *map(str, value if isinstance(value, tuple) else [value])]
    return shlex.join([*words, "--out", str(out / "results")])


@click.command(cls=Command)
@output_options
@click.option("--xrs", type=Path, metavar="FILE", help="Take the flare from GOES X-ray flux.")
@at_option
@setting_options(
    "duration_s",
    "flare_tecu",
    "rain",
    "cn0_dbhz",
    "seed",
    "tones_hz",
    "sample_rate_hz",
    "centers_hz",
    *GEOMETRY,
)
def simulate(out: Path, overwrite: bool, xrs: Path | None, at: str | None, **options: Any) -> None:
    """Write a simulated SigMF pair and its truth."""
    settings = settings_from(**options)
    sky = Sky(settings, _real_flare(xrs, at, settings) if xrs else None)
    inputs = [*settings.files(), *filter(None, [xrs])]
    with NewResults(out, SIMULATION_FILES, overwrite, inputs) as new:
        paths = [out / path.name for path in write_simulation(sky, new.folder)]
    if settings.rain and settings.rain not in RAIN_CLIMATES:
        _, length_s, notices = read_level_log(Path(settings.rain), settings)
        for notice in notices:
            warn(notice.code, notice.message)
        if length_s > settings.duration_s:
            warn(
                "part_of_log",
                f"Only {settings.duration_s:g} s of the log's {length_s:g} s were used; see "
                "--duration.",
            )
    click.echo(f"Wrote {out / TRUTH} and the recordings. Run them with:")
    click.echo(_run_line(paths, settings, out))
