# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr
from gnuradio.kaisac.cli.companion import BLOCKS, PACKAGE
from gnuradio.kaisac.radio.plan import plan_channels
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings_file import read_settings

from support import theory
from support.radio import KAISAC, USRP, offline, station_file
from support.runs import ROOT, kaisac, refusal, succeed
from support.signals import noisy_tone, sample_times, write_sigmf


def doctor(*words, **environment):
    command = [*offline(), KAISAC, "doctor", *words]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout + done.stderr


def test_a_sound_install_has_no_fault():
    assert succeed("doctor").out.count("ok ") == 5


def test_a_numpy_that_breaks_gnu_radio_gets_its_fix(tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('_ARRAY_API not found')")
    status, text = doctor(PYTHONPATH=str(tmp_path))
    assert status == 1
    assert f"pip install numpy=={np.__version__}" in text


def test_a_python_without_gnu_radio_is_told_which_has_it():
    done = subprocess.run(
        [sys.executable, "-S", ROOT / "python" / "kaisac_install.py"],
        capture_output=True,
        text=True,
    )
    assert "venv --system-site-packages" in done.stderr


def test_a_missing_library_is_named_with_its_fix(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['tqdm'] = None")
    assert "-m pip install tqdm numpy==" in doctor(PYTHONPATH=str(tmp_path))[1]


def test_another_pybind11_is_named(tmp_path):
    folder = tmp_path / "gnuradio" / "kaisac"
    folder.mkdir(parents=True)
    (folder / "__init__.py").write_text("raise ImportError('unknown base type gr::block')")
    (folder / "kaisac_python.so").write_bytes(b"__pybind11_internals_v99_gcc__")
    if Path(gr.__file__).parents[1] == PACKAGE.parent:
        pytest.skip("an install inside GNU Radio's own folder cannot be shadowed")
    assert "gr-kaisac has v99_gcc" in doctor(PYTHONPATH=str(tmp_path))[1]


def test_blocks_of_another_install_are_found(tmp_path, monkeypatch):
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(BLOCKS))
    assert "it finds the blocks in" in succeed("doctor").out
    (tmp_path / "kaisac_receiver.block.yml").write_text("id: old")
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(tmp_path))
    assert "another gr-kaisac" in kaisac("doctor").out


def test_a_recording_gives_its_level_and_sensitivity(pair):
    text = succeed("doctor", *pair).out
    assert "Tone 2: 52.0 dB-Hz" in text
    assert f"slant TEC to {theory.noise_bound_tecu(52, 52):.2f} TECU" in text


def test_a_recording_of_noise_is_a_fault(tmp_path):
    noise = noisy_tone(sample_times(5, 4000), 4000, gain=0)
    outcome = kaisac("doctor", write_sigmf(tmp_path / "a", noise, 4000, [{"frequency": 20.2e9}]))
    assert outcome.status == 1
    assert "Tone 1: not found" in outcome.out


@pytest.mark.parametrize(
    ("faults", "status", "finding"),
    [("", 0, "stayed coherent"), ("rms=1.5", 1, "lower gain_db"), ("unlock_s=2", 1, "drift apart")],
)
def test_a_station_is_listened_to(radio, tmp_path, faults, status, finding):
    found = doctor(station_file(tmp_path, f"{USRP},speed=20,{faults}"), **radio)
    assert found[0] == status
    assert finding in found[1]


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples" / "stations").iterdir()), ids=lambda path: path.stem
)
def test_the_station_files_ask_for_l_band(path):
    settings = make_settings(read_settings(path))
    channels = plan_channels(settings)
    assert len(channels) == len(settings.tones_hz) * (settings.driver in ("uhd", "soapy"))
    assert all(950e6 < channel.center_hz < 2150e6 for channel in channels)


def test_companion_names_the_examples():
    assert "flare_dashboard" in refusal("companion", "nothing.grc")
