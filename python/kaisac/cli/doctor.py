# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac doctor`, which checks the installation, a station or a recording."""

import os
import sys
import time
from pathlib import Path
from typing import Any

import click
import numpy as np
from gnuradio import blocks, gr

from kaisac_install import Check, install_checks

from ..control.ladders import load_ladder
from ..epochs import blank_epochs, copy_epochs, join_epochs
from ..gnss.port import GnssPort
from ..inputs.kinds import GnssSource
from ..inputs.run import Run
from ..live_inputs.radio import RadioInput
from ..problems import Notice
from ..radio.plan import USABLE_BAND
from ..results.band_text import line_texts, spectrum_text
from ..sensing.combination import Combination
from ..sensing.tuning import tunings
from ..settings import Settings
from ..status.watch import Watch
from ..text.decoding import printable
from ..warnings.beacon import INCOHERENT_ADVICE, NO_TONE_ADVICE
from .companion import BLOCKS
from .doctor_equipment import equipment_checks
from .doctor_gnss import gnss_checks
from .main import FAILED
from .options import Command, setting_options, settings_from
from .run import INPUT_SETTINGS, open_run

# The doctor listens to a radio for `_LISTEN_S` seconds. It reads at most `_READ_S` seconds of a
# recording. Both times are long enough to show whether the phases of two tones drift apart.
_LISTEN_S, _READ_S = 30.0, 300.0
# A tone is reported as weak if its C/N0 is below `_WEAK_DBHZ`, where a 10 dB fade would break the
# lock. It is also reported if it is detected for less than `_STEADY_SHARE` of the time.
_WEAK_DBHZ, _STEADY_SHARE = 30, 0.8
_FREE_RUNNING_LNB_HZ = 500e3  # a frequency error of 25 ppm in an oscillator near 20 GHz
_FAINT_DBFS = -80  # below the least significant bit of a 12-bit ADC


def _grc() -> Check:
    ours = {path.name: path.read_bytes() for path in BLOCKS.glob("*.yml")}
    if not ours:
        return Check("GRC", f"no block definitions are in {BLOCKS}", "install gr-kaisac again")
    paths = [
        os.environ.get("GRC_BLOCKS_PATH", ""),
        os.environ.get("GRC_HIER_PATH", "~/.grc_gnuradio"),
    ]
    paths += [
        gr.prefs().get_string("grc", f"{which}_blocks_path", "") for which in ("local", "global")
    ]
    folders = [Path(one).expanduser() for one in os.pathsep.join(paths).split(os.pathsep) if one]
    seen = [path for folder in folders for path in folder.rglob("kaisac_*.yml")]
    for path in seen:
        if ours.get(path.name) != path.read_bytes():
            finding = f"it finds the blocks of another gr-kaisac installation in {path.parent}"
            return Check("GRC", finding, "remove the kaisac_*.yml files there")
    if seen:
        return Check("GRC", f"it finds the blocks in {seen[0].parent}")
    return Check("GRC", f"start it with kaisac companion, or set GRC_BLOCKS_PATH={BLOCKS}")


def _tone(epochs: np.ndarray, number: int, settings: Settings) -> Check:
    locked, subject = epochs[f"locked_{number}"] > 0, f"Tone {number}"
    heard = locked | np.isfinite(epochs[f"cn0_{number}_dbhz"])
    if not heard.any():
        sought = f"The search was centred on {settings.tones_hz[number - 1] / 1e6:.10g} MHz."
        return Check(subject, "not found", f"{sought} {NO_TONE_ADVICE}")
    share, phase_share = (one[heard.argmax() :].mean() for one in (heard, locked))
    cn0_dbhz, freq_hz = (
        epochs[name][heard].mean() for name in (f"cn0_{number}_dbhz", f"freq_{number}_hz")
    )
    finding = f"phase locked for {phase_share:.0%} of the time"
    if phase_share < _STEADY_SHARE <= share:
        finding += (
            "; the tone is modulated or spread by phase noise, but its level is enough for link "
            "adaptation"
        )
    if np.isfinite(cn0_dbhz):
        off_hz = freq_hz - tunings(settings)[number - 1].epoch_hz
        finding = f"{cn0_dbhz:.1f} dB-Hz, {off_hz:+.1f} Hz from its listed frequency, {finding}"
    weak = cn0_dbhz < _WEAK_DBHZ or share < _STEADY_SHARE
    fix = (
        "check the pointing, the polarisation and the gain; if there were overflows, lower the "
        "sample rate"
    )
    return Check(subject, finding, fix if weak else "")


def _spectrum(view: Any, number: int) -> Check:
    lines = [
        "B marks the tracked carrier, and x marks rejected carriers",
        *spectrum_text(view),
        *line_texts(view),
    ]
    unproven = any(one.chosen and not one.trusted for one in view.lines)
    fix = (
        "no carrier has been identified as the beacon; set tones_hz to the beacon's frequency, and "
        "narrow search_hz"
    )
    return Check(f"Spectrum {number}", "\n       ".join(lines), fix if unproven else "")


def _tec(epochs: np.ndarray, settings: Settings) -> list[Check]:
    if len(settings.tones_hz) == 1:
        return [Check("TEC", "not measured with one tone; the MCS follows the fade alone")]
    if epochs["incoherent"].any():
        return [Check("Coherence", "the tones drift apart", INCOHERENT_ADVICE)]
    known = np.isfinite(epochs["dstec_variance_tecu2"])
    if not known.any():
        return []
    epoch_s, first_hz, second_hz = settings.epoch_s, *settings.tones_hz
    gain = Combination.of(first_hz, second_hz, settings.combination).gain_rad_tecu
    sigma_tecu = np.sqrt(np.median(epochs["dstec_variance_tecu2"][known]))
    sensitivity = (
        f"{abs(gain):.3g} rad/TECU; slant TEC to {sigma_tecu:.2g} TECU in {epoch_s:g} s, and "
        f"{sigma_tecu * np.sqrt(min(1, epoch_s / 60)):.2g} TECU in a minute"
    )
    steady = f"the tones stayed coherent for {known.sum() * epoch_s:.0f} s"
    return [Check("Coherence", steady), Check("TEC", sensitivity)]


def _band(settings: Settings) -> Check:
    room_hz = USABLE_BAND * settings.sample_rate_hz - max(
        abs(t.offset_hz) for t in tunings(settings)
    )
    room_hz = min(room_hz, settings.search_hz or room_hz)
    finding = f"the search covers an LNB that is off by up to {room_hz / 1e3:.3g} kHz"
    if room_hz < _FREE_RUNNING_LNB_HZ:
        finding += (
            f"; an LNB without a reference can be {_FREE_RUNNING_LNB_HZ / 1e3:g} kHz off, and then "
            "needs a higher sample_rate_hz"
        )
    return Check("Band", finding)


def _radio(front: RadioInput, overflows: int) -> list[Check]:
    power = np.mean(np.abs(front.probed_samples()) ** 2, axis=1)
    levels_dbfs = 10 * np.log10(np.maximum(power, 1e-20))
    levels = " and ".join(f"{db:.0f}" for db in levels_dbfs)
    return [
        Check("Radio", front.description()),
        Check(
            "Samples",
            f"{levels} dB relative to full scale",
            "raise gain_db, and check the LNB's power" if levels_dbfs.min() < _FAINT_DBFS else "",
        ),
        Check("Overflows", str(overflows), "lower sample_rate_hz" if overflows > 1 else ""),
        _band(front.settings),
    ]


def _listen(
    settings: Settings, take: Any, parts: list[np.ndarray]
) -> tuple[RadioInput, list[Notice], list[Check]]:
    front = RadioInput(settings, take)
    stamps = blocks.tag_debug(gr.sizeof_gr_complex, "stamps", "rx_time")
    stamps.set_display(False)
    stamps.set_save_all(True)
    front.top.connect(front.outputs[0], stamps)
    faults: dict[str, Notice] = {}
    click.echo(f"Listening for {_LISTEN_S:g} s...", err=True)
    front.start()
    try:
        while not front.commander.stalled and not parts[-1]["time_s"][-1] > _LISTEN_S:
            time.sleep(0.5)
            front.raise_failure()
            faults |= {fault.code: fault for fault in front.faults()}
    finally:
        front.stop()
    return front, list(faults.values()), _radio(front, max(len(stamps.current_tags()) - 1, 0))


def _signal(run: Run | None, settings: Settings) -> list[Check]:
    parts = [blank_epochs(1)]

    def take(epochs: np.ndarray) -> None:
        parts.append(copy_epochs(epochs))

    checks: list[Check] = []
    if run:
        settings, notices = run.settings, run.run(take, _READ_S)
        views = run.source.views()
    else:
        front, notices, checks = _listen(settings, take, parts)
        settings, views = front.settings, front.views()
    epochs = join_epochs(parts)
    checks += [_tone(epochs, number, settings) for number in range(1, len(settings.tones_hz) + 1)]
    checks += [_spectrum(view, number) for number, view in enumerate(views, 1) if view.power_db]
    watch = Watch(settings, load_ladder(settings))
    watch.add(epochs)
    notices += [notice for notice in watch.notices() if notice.code == "at_center"]
    checks += [Check("Input", notice.code, notice.message) for notice in notices]
    if np.isfinite(epochs["freq_1_hz"]).any() and all(n.code != "clipping" for n in notices):
        checks.append(
            Check("Clipping", "none in these samples, although a radio's filters can hide clipping")
        )
    return checks + _tec(epochs, settings)


def _printed(checks: list[Check]) -> list[Check]:
    for check in checks:
        click.echo("\n".join(map(printable, str(check).splitlines())))
    return checks


@click.command(cls=Command)
@click.argument("inputs", metavar="[STATION.toml | RECORDING [RECORDING]]", nargs=-1, type=Path)
@setting_options(*INPUT_SETTINGS)
def doctor(inputs: tuple[Path, ...], **options: Any) -> None:
    """Check the installation, the signal and the equipment.

    With no argument, only the installation is checked. With a station file, the radio, the beacon
    and the connected equipment are checked too. With a recording, the signal in it is checked.
    """
    if len(inputs) == 1 and inputs[0].suffix.lower() == ".toml":
        options["config"], inputs = inputs[0], ()
    settings, checks = settings_from(recorded=bool(inputs), **options), [*install_checks(), _grc()]
    click.echo("\n".join(map(str, checks)))
    if options["config"] and not inputs:
        checks += _printed(equipment_checks(settings))
    run = open_run(inputs, settings) if inputs else None
    if run and isinstance(run.source, GnssSource):
        checks += _printed(gnss_checks(run.source.receiver))
    elif not run and settings.driver == "gnss":
        checks += _printed(gnss_checks(GnssPort(settings.device, settings)))
    elif run or (options["config"] and settings.has_radio):
        checks += _printed(_signal(run, settings))
    if any(check.fix for check in checks):
        sys.exit(FAILED)
