# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.cli.companion import BLOCKS

from support.air import transport_packets
from support.dvbs2 import THRESHOLDS_DB
from support.grc import first_command, grcc, headless, run_program
from support.radio import USRP
from support.runs import ROOT
from support.streams import needs

EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")

    def compile_example(name):
        done = grcc(ROOT / "examples" / f"{name}.grc", folder)
        assert done.returncode == 0, done.stdout + done.stderr
        return folder / f"{name}.py"

    return compile_example


def test_every_example_is_tested_here():
    assert [path.stem for path in EXAMPLES] == [
        "bench_transmit",
        "dvbs2_receive",
        "dvbs2_transmit",
        "dvbs2_video",
        "five_blocks",
        "flare_dashboard",
        "own_stage",
        "rain_link",
        "recorded_files",
        "soapy_single_beacon",
        "usrp_pair",
    ]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_no_block_is_missing_which_grcc_would_pass_over(path):
    folders = BLOCKS, Path(gr.prefs().get_string("grc", "global_blocks_path", "").split(":")[0])
    definitions = "".join(file.read_text() for one in folders for file in one.glob("*.block.yml"))
    used = {block["id"] for block in yaml.safe_load(path.read_text())["blocks"]}
    built_in = {"virtual_sink", "virtual_source", "epy_block", "import"}  # GRC's own have no file
    assert used - built_in <= set(re.findall(r"^id: (\w+)", definitions, re.M))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_blocks_fit_a_1080p_screen_and_a_soapy_radio_has_its_bandwidth(path):
    for block in yaml.safe_load(path.read_text())["blocks"]:
        # With its panels, GRC's canvas is 1640 by 770 pixels there.
        assert np.all(np.add(block["states"]["coordinate"], [180, 80]) < [1640, 770])
        if block["id"].startswith("soapy_"):
            assert block["parameters"]["bandwidth0"] == "samp_rate"


@pytest.mark.parametrize("name", ["five_blocks", "flare_dashboard", "own_stage"])
def test_a_simulated_flare_steps_the_link_down(name, compiled):
    time_s, mcs = first_command(compiled(name), "step_down", "--speed", 100)
    assert 200 < time_s < 250
    assert mcs == "MCS-3"


def test_the_tutorial_prints_the_examples_own_detector():
    own_stage = yaml.safe_load((ROOT / "examples" / "own_stage.grc").read_text())
    [code] = (
        one["parameters"]["_source_code"] for one in own_stage["blocks"] if one["id"] == "epy_block"
    )
    assert code in (ROOT / "docs/tutorials/flowgraph.md").read_text()


def test_the_bench_transmitter_sends_a_pair_that_fades_and_flares_when_told(compiled):
    bench = ROOT / "tests" / "support" / "bench_cable.py"
    done = run_program(bench, compiled("bench_transmit"))
    seen = json.loads(done.stdout.splitlines()[-1])
    assert seen["dry_cn0_dbhz"] == pytest.approx(52, abs=0.3)
    assert seen["fade_db"] == pytest.approx(5, abs=0.3)
    assert seen["alarm"] and seen["warnings"] in ([], ["link_down"])


def test_a_missing_recording_gives_one_line(compiled):
    done = run_program(compiled("recorded_files"))
    [line] = (line for line in done.stderr.splitlines() if "XDG_RUNTIME_DIR" not in line)
    assert done.returncode == 1
    assert re.fullmatch(r"Error: kaisac-demo/tone[12].sigmf-meta: no such file", line)


def test_the_link_example_steps_from_32apsk_to_qpsk_and_back_without_losing_a_frame(compiled):
    program = compiled("rain_link")
    done = subprocess.run(
        [sys.executable, ROOT / "tests" / "support" / "move_slider.py", program],
        env=headless(),
        capture_output=True,
        text=True,
    )
    clear, wet, dry, lost, constellation_share = done.stdout.splitlines()[-1].split()
    assert (clear, wet, dry, lost) == ("32APSK", "QPSK", "32APSK", "0")
    assert float(constellation_share) > 0.7


def test_the_five_blocks_give_what_kaisac_run_gives(compiled, pair, pair_run):
    words = ("--tone1", pair[0], "--tone2", pair[1])
    time_s, _ = first_command(compiled("recorded_files"), "step_down", *words)
    assert time_s == pytest.approx(pair_run.steps_down_s[0])


def test_the_usrp_example_catches_a_flare_on_the_simulated_radio(compiled, radio):
    words = ("--device", f"{USRP},speed=50,flare_s=150", "--samp-rate", "40e3")
    time_s, _ = first_command(compiled("usrp_pair"), "step_down", *words, environment=radio)
    assert 150 < time_s < 190


def test_the_soapy_example_steps_up_on_a_radio_with_no_antenna_called_rx(compiled, radio):
    words = (
        "--driver",
        "kaisac_sim,speed=20,like=lime",
        "--samp-rate",
        "100e3",
        "--tone-hz",
        "19.7e9",
    )
    time_s, _ = first_command(compiled("soapy_single_beacon"), "step_up", *words, environment=radio)
    assert time_s < 30


def test_the_two_ends_close_their_loop_over_a_cable(compiled, tmp_path):
    os.mkfifo(fifo := tmp_path / "cable")
    (tmp_path / "video.ts").write_bytes(sent := transport_packets(700, np.random.default_rng(1)))
    cable = [sys.executable, ROOT / "tests" / "support" / "cable.py", fifo]
    address = ("--address", f"ipc://{tmp_path}/commands")
    with socket.socket(type=socket.SOCK_DGRAM) as player:
        player.bind(("127.0.0.1", 0))
        port = ("--video-port", str(player.getsockname()[1]))
        ends = [
            subprocess.Popen(
                [*cable, compiled(name), *address, *more],
                cwd=tmp_path,
                env=headless(),
                stdout=subprocess.PIPE,
                text=True,
            )
            for name, more in (("dvbs2_transmit", ()), ("dvbs2_receive", port))
        ]
        try:
            # 13.5 dB carries 32APSK 3/4 at the most.
            fast = next(line for line in ends[1].stdout if "APSK" in line)
            assert (
                THRESHOLDS_DB[" ".join(fast.split()[:2])] < 13.5 and player.recv(2000)[:188] in sent
            )
        finally:
            for end in ends:
                end.kill()
                end.communicate()


@needs("ffmpeg")
def test_the_video_example_plays_through_a_change_of_mcs(compiled, tmp_path):
    viewer = ROOT / "tests" / "support" / "watch_video.py"
    done = run_program(viewer, compiled("dvbs2_video"), tmp_path / "seen.ts")
    first, second, lost = done.stdout.splitlines()[-3:]
    assert first.startswith("locked, 8PSK 3/4, MER") and second.startswith("locked, QPSK 3/4, MER")
    assert float(second.split()[-2]) == pytest.approx(15, abs=0.5) and lost == "0"
    words = [
        "ffmpeg",
        "-v",
        "error",
        "-i",
        tmp_path / "seen.ts",
        "-frames:v",
        "25",
        "-f",
        "framecrc",
        "-",
    ]
    decoded = subprocess.run(words, capture_output=True, text=True, check=True)
    assert len(re.findall("^0,", decoded.stdout, re.M)) == 25 and not decoded.stderr


def test_grc_gives_the_reason_for_an_impossible_value(tmp_path):
    text = (ROOT / "examples" / "recorded_files.grc").read_text()
    (tmp_path / "bad.grc").write_text(text.replace("gate: '0.3'", "gate: '3'"))
    done = grcc(tmp_path / "bad.grc", tmp_path)
    assert done.returncode != 0
    assert "Risk threshold must be from" in done.stdout + done.stderr


def test_the_strip_chart_gives_a_vector_sink_no_nan():
    top, sink = gr.top_block(), blocks.vector_sink_f(2)
    top.connect(blocks.vector_source_f([np.nan, 3]), kaisac.strip_chart(points=2, step=1), sink)
    top.run()
    assert list(sink.data()) == [0, 0, 0, 3]


def test_the_strip_chart_rolls_with_the_newest_mean_last():
    top, sink = gr.top_block(), blocks.vector_sink_f(3)
    chart = kaisac.strip_chart(points=3, step=2)
    top.connect(blocks.vector_source_f(np.arange(8.0)), chart, sink)
    top.run(2)
    assert list(sink.data()) == [0, 0, 0.5, 0, 0.5, 2.5, 0.5, 2.5, 4.5, 2.5, 4.5, 6.5]


def test_a_sink_that_draws_the_next_item_gets_the_strip_charts_newest():
    drawn = []

    class Sink(gr.sync_block):
        def work(self, inputs, outputs):
            drawn.append(np.lib.stride_tricks.as_strided(inputs[0], (2, 512))[1, -1])
            return len(inputs[0])

    top, sink = gr.top_block(), Sink("sink", [(np.float32, 512)], [])
    top.connect(blocks.vector_source_f([7]), kaisac.strip_chart(step=1), sink)
    top.run()
    assert drawn == [7]
