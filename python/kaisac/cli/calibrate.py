# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac calibrate`, which fits the flare detector's threshold to quiet data."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from ..own_files import is_calibration
from ..problems import InputError
from ..results.folder import make_folder, replace_text
from ..results.new_results import check_replaceable
from ..study.calibrator import Calibrator
from .main import FAILED
from .options import Command, setting_options, settings_from
from .run import INPUT_SETTINGS, open_run, warn


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT [INPUT]", nargs=-1, required=True, type=Path)
@click.option(
    "--out",
    type=Path,
    required=True,
    metavar="FILE.json",
    help="The file to write. If it is a folder, calibration.json is written there.",
)
@click.option("--overwrite", is_flag=True, help="Replace an earlier calibration.")
@setting_options(*INPUT_SETTINGS)
def calibrate(inputs: tuple[Path, ...], out: Path, overwrite: bool, **options: Any) -> None:
    """Calibrate the flare detector on a recording or phase log of a quiet ionosphere.

    The command measures the detector's noise and stores a fixed alarm threshold in a file. Pass
    that file to other commands with --calibration.
    """
    # Ignore the user's detector settings, so that the default detector checks that the input
    # contains no flare.
    settings = settings_from(recorded=True, **options).changed(
        calibration=None, detector=None, threshold=None
    )
    if (run := open_run(inputs, settings)).source.has_tec:
        raise InputError(f"{inputs[0]}: the detector for a GNSS receiver takes no calibration")
    calibrator = Calibrator(run.settings, str(inputs[0]))
    notices = run.run(calibrator.add)
    if run.interrupted:
        sys.exit(FAILED)
    calibration, more = calibrator.finish()

    path = out / "calibration.json" if out.is_dir() or not out.suffix else out
    make_folder(path.parent)
    if os.path.lexists(path):
        check_replaceable(path, is_calibration(path), run.files)
        if not overwrite:
            raise InputError(
                f"{path} is an earlier calibration; choose another --out, or add --overwrite"
            )
    replace_text(path, calibration.text())
    for name, one in calibration.detectors.items():
        click.echo(
            f"The {name} detector: noise scale {one.noise_scale:.2f}, threshold "
            f"{one.threshold(settings.false_alarm_rate):.2f} from {len(one.block_maxima)} windows."
        )
    for notice in notices + more:
        warn(notice.code, notice.message)
    click.echo(f"Use the calibration with --calibration {path}")
