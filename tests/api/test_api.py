# SPDX-License-Identifier: GPL-3.0-or-later
"""What a user's editor, type checker and shell see."""

import inspect
import subprocess
import sys

import pytest
from gnuradio import kaisac

BLOCKS = [getattr(kaisac, name) for name in kaisac.__all__]


@pytest.mark.parametrize("block", [one for one in BLOCKS if getattr(one, "SETTINGS", ())])
def test_a_blocks_signature_and_help_name_every_setting(block):
    parameters = inspect.signature(block).parameters
    assert set(block.SETTINGS) <= parameters.keys()
    assert {one.kind for one in parameters.values()} == {inspect.Parameter.KEYWORD_ONLY}
    assert all(f"{name}: " in block.__doc__ for name in block.SETTINGS)


def test_mypy_rejects_a_misspelt_and_a_mistyped_argument_and_nothing_else(tmp_path):
    lines = [
        "from gnuradio import kaisac",
        'block = kaisac.receiver(sample_rate_hz=2e6, tones_hz=[2e10], ladder="dvbs2", wide=False)',
        "block.set_gate(0.1); block.to_basic_block(); kaisac.dvbs2_decoder().lost_frames()",
        "kaisac.receiver(gat=0.1)",
        'kaisac.risk_estimator(esn0_db="high")',
        'kaisac.mcs_controller(policy="best")',
    ]
    (tmp_path / "mine.py").write_text("\n".join(lines))
    words = [sys.executable, "-m", "mypy", "mine.py"]
    said = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True).stdout
    assert [line.split(":")[1] for line in said.splitlines() if ": error:" in line] == list("456")


def test_help_loads_no_library_of_a_command():
    words = [sys.executable, "-X", "importtime", "-m", "gnuradio.kaisac.cli", "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"scipy", "matplotlib", "zmq", "tqdm", "jinja2"}
