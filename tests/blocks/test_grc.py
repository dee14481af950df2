# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs as a user of GNU Radio Companion builds them: compiled with grcc, and run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import kaisac
from gnuradio.kaisac.cli.companion import BLOCKS
from gnuradio.kaisac.control.controller import COMMAND_KEYS

from support import theory
from support.grc import (
    first_command,
    grcc,
    headless,
    printed_commands,
    run_flowgraph,
    write_flowgraph,
)
from support.runs import ROOT
from support.signals import flare_tecu, noisy_tone, sample_times

DEFINITIONS = {
    path.name.split(".")[0].removeprefix("kaisac_"): yaml.safe_load(path.read_text())
    for path in sorted(BLOCKS.glob("*.yml"))
}
RATE = {"samp_rate": ("variable", {"value": 4000})}
SKY = RATE | {
    "sky": ("kaisac_beacon_source", {"duration_s": 260, "flare_onset_s": 200}),
    "tracker": ("kaisac_beacon_tracker", {}),
}
SKY_WIRES = "sky tracker", "sky:1 tracker:1"
LATER = {
    "differencer": ("kaisac_gf_differencer", {}),
    "detector": ("kaisac_onset_detector", {}),
    "estimator": ("kaisac_risk_estimator", {}),
    "controller": ("kaisac_mcs_controller", {}),
    "log": ("blocks_message_debug", {}),
}
LATER_WIRES = "differencer detector estimator controller", "controller:command log:print"
EPOCH_FILE = {"file": "epochs.bin", "type": "byte", "vlen": 512}


def steps_down_s(done):
    commands = printed_commands(done.stdout)
    return [float(one["time_s"]) for one in commands if one["reason"] == "step_down"]


def test_epochs_through_a_file_sink_and_back_give_the_same_commands(tmp_path):
    sink = {"sink": ("blocks_file_sink", EPOCH_FILE)}
    wires = *SKY_WIRES, "tracker differencer", "tracker sink", *LATER_WIRES
    first = run_flowgraph(tmp_path, SKY | sink | LATER, *wires)
    source = {"source": ("blocks_file_source", EPOCH_FILE | {"repeat": False})}
    again = run_flowgraph(tmp_path, source | LATER, "source differencer", *LATER_WIRES)
    assert len(np.fromfile(tmp_path / "epochs.bin", kaisac.EPOCH)) == 2600
    assert printed_commands(first.stdout) == printed_commands(again.stdout)
    assert 200 < steps_down_s(again)[0] < 240


def test_a_policy_in_a_python_module_block_commands_the_link(tmp_path):
    code = "def pick(now):\n    return 'MCS-3' if now.time_s > 100 else 'MCS-4'\n"
    own = {
        "mine": ("epy_module", {"source_code": code}),
        "controller": ("kaisac_mcs_controller", {"own_policy": "mine.pick"}),
    }
    done = run_flowgraph(
        tmp_path, SKY | LATER | own, *SKY_WIRES, "tracker differencer", *LATER_WIRES
    )
    assert steps_down_s(done) == [pytest.approx(100, abs=0.2)]


def test_the_papers_preset_in_grc_gives_the_commands_that_it_gives_in_python(tmp_path):
    blocks = {name: (kind, {"preset": "'paper'"}) for name, (kind, _) in LATER.items()}
    blocks["log"] = LATER["log"]
    done = run_flowgraph(tmp_path, SKY | blocks, *SKY_WIRES, "tracker differencer", *LATER_WIRES)
    sky = kaisac.simulate(duration_s=260, flare_onset_s=200, sample_rate_hz=4000)
    paper, ours = (
        [(one["mcs"], round(one["time_s"])) for one in kaisac.run(sky, preset=preset).commands]
        for preset in ("paper", "none")
    )
    heard = [(one["mcs"], round(float(one["time_s"]))) for one in printed_commands(done.stdout)]
    assert heard == paper != ours


def test_a_users_block_with_an_f64_port_still_connects(tmp_path, monkeypatch):
    port = {"domain": "stream", "dtype": "f64", "vlen": 64}
    make = {"imports": "from gnuradio import blocks", "make": "blocks.copy(512)"}
    mine = {"id": "mine", "label": "Mine", "category": "[Mine]", "file_format": 1}
    mine |= {"inputs": [port], "outputs": [dict(port)], "templates": make}
    (tmp_path / "mine.block.yml").write_text(yaml.safe_dump(mine))
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(tmp_path))
    wires = *SKY_WIRES, "tracker own differencer", *LATER_WIRES
    assert steps_down_s(run_flowgraph(tmp_path, SKY | {"own": ("mine", {})} | LATER, *wires))


def test_a_wrong_item_size_gives_one_line_that_says_what_is_right(tmp_path):
    sink = {"sink": ("blocks_file_sink", {"file": "x", "type": "float"})}
    [line] = run_flowgraph(tmp_path, SKY | sink, *SKY_WIRES, "tracker sink").stderr.splitlines()
    assert "file_sink0:0 has an item size of 4" in line and "a vector length of 512" in line


@pytest.fixture(scope="module")
def raw_pair(tmp_path_factory):
    """Two files of bare samples with a flare at 200 s, at +440 and -280 Hz."""
    folder, time_s = tmp_path_factory.mktemp("raw"), sample_times(280, 4000)
    stec_tecu = theory.mapping(40) * (12 + flare_tecu(time_s, 200))
    sources = {}
    for k, (tone_hz, offset_hz) in enumerate(zip(theory.KA_HZ, (440, -280), strict=True), 1):
        phase_rad = theory.phase_rad(tone_hz, stec_tecu, 0) + 2 * np.pi * offset_hz * time_s
        noisy_tone(phase_rad, 4000, seed=k).tofile(path := folder / f"{k}.cf32")
        sources[f"file{k}"] = ("blocks_file_source", {"file": path, "repeat": False})
    return sources


def test_a_stock_pll_feeds_the_chain_and_the_flare_is_found(raw_pair, tmp_path):
    own = {"floats": ("kaisac_epochs_from_floats", {"rate_hz": 4000})}
    for k in (1, 2):
        own[f"pll{k}"] = ("analog_pll_refout_cc", {"w": 0.1, "min_freq": -1, "max_freq": 1})
        own[f"angle{k}"] = ("blocks_complex_to_arg", {})
    wires = "file1 pll1 angle1 floats differencer", "file2 pll2 angle2 floats:1", *LATER_WIRES
    [time_s] = steps_down_s(run_flowgraph(tmp_path, raw_pair | own | LATER, *wires))
    assert 200 < time_s < 240


@pytest.mark.parametrize("centers_hz", ["[]", "[20.2e9 - 440, 19.7e9 + 280]"])
def test_behind_file_sources_the_gf_phase_is_right_or_a_warning_names_the_centres(
    centers_hz, raw_pair, tmp_path
):
    own = RATE | {
        "tracker": ("kaisac_beacon_tracker", {"centers_hz": centers_hz}),
        "fields": ("kaisac_epoch_fields", {"fields": ["freq_2_hz", "gf_phase_rad"]}),
        "phase": ("blocks_file_sink", {"file": "phase.f32", "type": "float"}),
    }
    wires = "file1 tracker differencer fields", "file2 tracker:1", "fields:1 phase", *LATER_WIRES
    done = run_flowgraph(tmp_path, raw_pair | own | LATER, *wires)
    phase_rad = np.fromfile(tmp_path / "phase.f32", np.float32)
    rise_rad = phase_rad[-20:].mean() - phase_rad[100:1900].mean()
    true_rad = -0.02149 * theory.mapping(40) * flare_tecu(279, 200)
    warned = "no_center: " in done.stdout and "centers_hz" in done.stdout
    assert (warned, abs(rise_rad - true_rad) < 0.01) == (centers_hz == "[]", centers_hz != "[]")


def test_a_variable_reaches_each_block_that_it_is_given_to(tmp_path):
    bound = {
        "tracker": ("kaisac_beacon_tracker", {"loop_bandwidth_hz": "knob"}),
        "differencer": ("kaisac_gf_differencer", {"elevation_deg": "knob"}),
        "estimator": ("kaisac_risk_estimator", {"esn0_db": "knob", "ladder": "dvbs2"}),
        "knob": ("variable", {"value": 20}),
        "turn": ("snippet", {"section": "main_after_init", "code": "self.set_knob(5)"}),
        "sink": ("blocks_file_sink", EPOCH_FILE),
    }
    wires = *SKY_WIRES, "tracker differencer", "controller sink", *LATER_WIRES
    done = run_flowgraph(tmp_path, SKY | LATER | bound, *wires)
    last = np.fromfile(tmp_path / "epochs.bin", kaisac.EPOCH)[-1]
    assert (last["elevation_deg"], last["link_esn0_db"]) == pytest.approx((5, 5), abs=0.1)
    assert {one["mcs"][:4] for one in printed_commands(done.stdout)} == {"QPSK"}
    assert "self.tracker.set_loop_bandwidth_hz(self.knob)" in (tmp_path / "made.py").read_text()


def test_a_mistyped_mcs_table_does_not_compile(tmp_path):
    estimator = {"estimator": ("kaisac_risk_estimator", {"ladder": "dvb-s2"})}
    done = grcc(
        write_flowgraph(tmp_path, SKY | estimator, *SKY_WIRES, "tracker estimator"), tmp_path
    )
    assert done.returncode != 0
    assert "MCS table must be one of paper, dvbs2" in done.stdout + done.stderr


def test_a_flowgraph_that_release_1_2_saved_with_every_parameter_runs(pair, pair_run, tmp_path):
    done = grcc(ROOT / "tests" / "flowgraphs" / "saved_by_1_2.grc", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    words = "--tone1", pair[0], "--tone2", pair[1]
    time_s, _ = first_command(tmp_path / "saved_by_1_2.py", "step_down", *words)
    assert time_s == pytest.approx(pair_run.steps_down_s[0])


def test_grcc_in_the_activated_environment_finds_the_blocks(tmp_path):
    if not (activate := Path(sys.prefix, "bin", "activate")).is_relative_to(ROOT):
        pytest.skip("this environment was not made by ./dev")
    bare = {
        name: os.environ[name] for name in os.environ.keys() - {"GRC_BLOCKS_PATH", "PYTHONPATH"}
    }
    script = f". '{activate}' && grcc -o . '{ROOT}/examples/own_stage.grc'"
    subprocess.run(["bash", "-c", script], cwd=tmp_path, env=headless(bare), check=True)
    assert "kaisac.grc.beacon_tracker(" in (tmp_path / "own_stage.py").read_text()


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_dialog_underlines_just_what_is_live_and_explains_every_port_once(name):
    definition, block = DEFINITIONS[name], getattr(kaisac, name)
    callbacks, text = definition["templates"]["callbacks"], definition["documentation"]
    for parameter in definition["parameters"]:
        underlined = any(parameter["id"] in callback for callback in callbacks)  # as GRC decides
        assert underlined == (f"set_{parameter['id']}" in vars(block)), parameter["id"]
    for port in definition["inputs"] + definition["outputs"]:
        assert port.get("label", port.get("id", "")) in text
    if "status" in [port.get("id") for port in definition["outputs"]]:
        assert all(key in text for key in COMMAND_KEYS)
    # GRC prints the docstring of whatever the template calls under that text.
    assert eval(definition["templates"]["make"].partition("(")[0]).__doc__ is None


@pytest.mark.parametrize(
    "block, name, mode",
    [
        ("onset_detector", "high_pass_s", "detector"),
        ("risk_estimator", "process_noise", "filter"),
    ],
)
def test_a_parameter_of_the_papers_mode_is_shown_only_in_it(block, name, mode):
    [hide] = (
        one["hide"][2:-1].strip() for one in DEFINITIONS[block]["parameters"] if one["id"] == name
    )
    shown = [eval(hide, {mode: value, "preset": "none"}) for value in ("paper", "other")]
    assert shown == ["part", "all"]


def test_typing_into_a_list_shows_or_hides_no_parameter():
    """GRC would rebuild the dialog at the first key, and lose the rest."""
    for definition in DEFINITIONS.values():
        parameters = definition["parameters"]
        lists = {one["id"] for one in parameters if one["dtype"] == "string" and "options" in one}
        conditions = " ".join(one["hide"] for one in parameters if "'all'" in one.get("hide", ""))
        assert not lists & set(re.findall(r"\w+", conditions))
