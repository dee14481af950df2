# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph sees what a station sees: its status and its warnings."""

import json
import re
import time
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.epochs import utc_text
from gnuradio.kaisac.logs.log import Log
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.station.station import Station
from gnuradio.kaisac.warnings import WARNINGS

from support import containers, receivers
from support.chains import STAGES, Flowgraph, made, post, until
from support.orbits import SITE, START_UTC_S, tle_text
from support.runs import kaisac as command_line
from support.signals import (
    UTC_S,
    noisy_tone,
    pair_of,
    sample_times,
    unlock,
    write_sigmf,
)

RATE_HZ, ONE_TONE, DVBS2 = 4000, {"tones_hz": 19.7e9}, {"ladder": "dvbs2", "esn0_db": 12}


def tone(seconds, hz=500, seed=0, gain=1.0, **more):
    time_s = sample_times(seconds, RATE_HZ)
    phase_rad = 2 * np.pi * (hz(time_s) if callable(hz) else hz * time_s)
    gain = gain(time_s) if callable(gain) else gain
    return 0.2 * noisy_tone(phase_rad, RATE_HZ, seed=seed, gain=gain, **more)


def spur(seconds, hz, gain):
    return 0.2 * gain * np.exp(2j * np.pi * hz * sample_times(seconds, RATE_HZ))


def recordings(folder, *inputs, centers_hz=(20.2e9, 19.7e9), starts=((0, UTC_S),), cut=b""):
    return [
        write_sigmf(
            folder / f"tone{k}",
            samples.astype(np.complex64).tobytes() + cut,
            RATE_HZ,
            [
                {"sample_start": first, "datetime": utc_text(utc_s)}
                | ({"frequency": center_hz} if center_hz else {})
                for first, utc_s in starts
            ],
        )
        for k, (samples, center_hz) in enumerate(
            zip(inputs, centers_hz[-len(inputs) :], strict=True)
        )
    ]


def log(folder, seconds=400, kept=lambda time_s: time_s >= 0, **columns):
    time_s, random = np.arange(0, seconds, 0.5), np.random.default_rng(0)
    rows = [
        time_s,
        *(column(time_s, random.normal(0, 0.1, len(time_s))) for column in columns.values()),
    ]
    lines = [",".join(["time_s", *columns])]
    lines += [",".join(map(str, row)) for row in np.transpose(rows)[kept(time_s)].round(3)]
    (folder / "log.csv").write_text("\n".join(lines).replace("nan", "") + "\n")
    return [folder / "log.csv"]


def written(path, text):
    path.write_text(text)
    return path


def dry(time_s, noise):
    return 50 + noise


def orbit(folder, satellite):
    return {"tle": str(written(folder / "tle", tle_text())), "satellite": satellite, "site": SITE}


def noisy_rinex(folder):
    time_s, _, tec_tecu = receivers.sky(1, span_s=100)
    tec_tecu[:, :4] += np.random.default_rng(1).normal(0, 3, (100, 4))
    return [written(folder / "noisy.rnx", receivers.rinex(time_s, tec_tecu))]


def damaged_rinex(folder):
    time_s, _, tec_tecu = receivers.sky()
    lines = receivers.rinex(time_s, tec_tecu[:, :2]).splitlines(keepends=True)
    epochs = [k for k, line in enumerate(lines) if line.startswith(">")]
    lines[epochs[50] : epochs[50]] = lines[epochs[49] : epochs[50]]
    return [written(folder / "day.rnx", "".join(lines[:-1]))]


def wav_of_a_wrong_length(folder):
    data = containers.data(tone(3), "<i2", size=0)
    return [containers.wav(folder / "a.wav", RATE_HZ, "<i2", containers.auxi(100_000_000), data)]


# Each gives the files and the settings of a run. Its name lists the codes that it provokes.
TROUBLES = {
    "no_tone": lambda at: (recordings(at, tone(20, gain=0)), ONE_TONE),
    "lock_lost bad_samples": lambda at: (
        recordings(at, tone(20, gain=lambda t: np.where(abs(t - 10) < 1, np.nan, 1))),
        ONE_TONE,
    ),
    "clipping": lambda at: (
        recordings(at, np.clip((8 * tone(5)).view(np.float32), -1, 1).view(np.complex64)),
        ONE_TONE,
    ),
    "cut_file long_gap time_backwards": lambda at: (
        recordings(
            at, tone(9), cut=b"1", starts=((0, UTC_S), (8000, UTC_S + 9e4), (20000, UTC_S + 9e4))
        ),
        ONE_TONE,
    ),
    "wrong_length": lambda at: (wav_of_a_wrong_length(at), {"tones_hz": 100e6}),
    "at_center": lambda at: (recordings(at, tone(20, 0)), ONE_TONE),
    "level_only": lambda at: (
        recordings(
            at,
            tone(
                20, lambda t: 500 * t + np.cumsum(np.random.default_rng(1).normal(0, 0.06, len(t)))
            ),
        ),
        ONE_TONE,
    ),
    "line_unused": lambda at: (recordings(at, tone(20) + spur(20, -900, 1)), ONE_TONE),
    "line_changed": lambda at: (
        recordings(
            at,
            tone(60, gain=lambda t: 10 ** (np.clip(t - 10, 0, 40) / 80 - 0.5))
            + spur(60, -900, 0.6),
        ),
        ONE_TONE,
    ),
    "incoherent": lambda at: (
        recordings(at, *(tone(60, lambda t: 500 * t + 0.5 * t**2, seed) for seed in (0, 1))),
        {},
    ),
    "no_center": lambda at: (recordings(at, tone(20), tone(20, -300, 1), centers_hz=(0, 0)), {}),
    "no_geometry": lambda at: (
        recordings(
            at,
            *(tone(30, lambda t, k=k: k * (30 * t**2 - 900 * t), k) for k in (1, 2)),
            centers_hz=(2e8, 4e8),
        ),
        {"tones_hz": (2e8, 4e8)},
    ),
    "old_elements below_horizon": lambda at: (
        recordings(at, tone(5), starts=((0, START_UTC_S + 86400 * 40),)),
        ONE_TONE | orbit(at, "high") | {"site": (0, 90, 0)},
    ),
    "open_loop esn0_assumed missing_rows": lambda at: (
        log(at, kept=lambda t: abs(t - 200) > 20, cn0_dbhz=dry),
        ONE_TONE | {"ladder": "dvbs2"},
    ),
    "esn0_ignored": lambda at: (log(at, cn0_dbhz=dry), ONE_TONE | {"esn0_db": 12}),
    "no_usable_rung link_down rungs_dropped above_clear_sky": lambda at: (
        log(at, cn0_dbhz=dry),
        ONE_TONE
        | {
            "esn0_db": 0,
            "clear_sky_cn0_dbhz": 44,
            "ladder": str(
                written(at / "own.csv", "mcs,efficiency_bps_hz,threshold_db\nA,1,3\nB,1,4\nC,2,9\n")
            ),
        },
    ),
    "level_step input_frozen": lambda at: (
        log(at, cn0_dbhz=lambda t, noise: 50 + 5 * (t > 100) + noise * (t < 200)),
        ONE_TONE | DVBS2,
    ),
    "level_floor": lambda at: (
        log(at, 800, level_db=lambda t, noise: np.interp(t, [100, 300], [-60, -75]) + noise),
        ONE_TONE | DVBS2,
    ),
    "link_differs reports_stopped": lambda at: (
        log(at, cn0_dbhz=dry, esn0_db=lambda t, noise: np.where(t < 200, 9 + noise, np.nan)),
        ONE_TONE | DVBS2,
    ),
    "rung_fails": lambda at: (
        log(
            at,
            cn0_dbhz=dry,
            esn0_db=lambda t, noise: np.where(abs(t - 100) > 2, 12 + noise, np.nan),
            lock=lambda t, _: abs(t - 100) > 2,
        ),
        ONE_TONE | DVBS2,
    ),
    "power_held": lambda at: (
        log(at, cn0_dbhz=lambda t, noise: np.interp(t, [100, 300, 301], [50, 25, np.nan]) + noise),
        ONE_TONE | DVBS2 | {"uplink_hz": 29.5e9},
    ),
    "outside_itu_range": lambda at: (log(at, cn0_dbhz=dry), ONE_TONE | DVBS2 | {"uplink_hz": 6e9}),
    "noisy_phase": lambda at: (noisy_rinex(at), {}),
    "stray_errors": lambda at: (log(at, cn0_dbhz=dry), ONE_TONE | DVBS2),
    "reports_dropped unknown_lock": lambda at: (log(at, cn0_dbhz=dry), ONE_TONE | DVBS2),
    "no_orbits few_paths cut_file rows_dropped": lambda at: (damaged_rinex(at), {}),
}
REPORTS = {
    "reports_dropped unknown_lock": [
        {"time_s": 5, "esn0_db": "high"},
        {"time_s": 6, "locked": "perhaps"},
    ],
    "stray_errors": [
        {"time_s": k, "esn0_db": 12 + 0.2 * np.sin(k * k), "frames": 200, "frame_errors": 1}
        for k in range(400)
    ],
}
# Each of these has a test of its own, since kaisac run cannot have it.
ONLY_LIVE = {"stalled", "missing_stage", "no_gnss"}
OF_OWN_POLICIES = {"policy_failed"}  # See test_own_policy.py.
# These come from what only the commands have: their radio, equipment, disk and readers of tables.
NOT_OF_BLOCKS = """
    no_reports no_alerts bad_elements samples_lost clock_drift reference_unlocked sensor_failed
    oscillator_unlocked driver_message gain_differs reference_ignored pps_ignored no_connection
    bad_data no_levels slow_levels transmitter_differs transmitter_silent power_limited dry_run
    write_failed disk_slow state_dropped no_page no_frames unequal_lengths sample_rate_ignored
    unused_column several_levels local_time clear_sky_ignored interrupted skipped_file no_rise
    old_statistics short_calibration narrow_filter part_of_log assumed_frequency second_sender
    too_many_messages refusals_unseen slow_transmitter frames_failed frames_skipped
    packets_missing carrier_elsewhere
"""


def flowgraph_of(paths, settings):
    if paths[0].suffix == ".rnx":
        return Flowgraph(kaisac.gnss_source(source=paths), *made(STAGES[2:]))
    if paths[0].suffix == ".csv":
        source = EpochSource(Log(paths, make_settings(settings)).batches())
        return Flowgraph(
            source, *made(STAGES, **{k: settings[k] for k in settings.keys() - ONE_TONE})
        )
    sources = [kaisac.recording_source(path=path) for path in paths]
    placed = {name: settings[name] for name in ("tle", "satellite", "site") if name in settings}
    tracker = kaisac.beacon_tracker(sample_rate_hz=RATE_HZ, **settings)
    between = [kaisac.orbit_geometry(**placed)] if placed else []
    return Flowgraph(tracker, *between, *made(STAGES), sources=sources)


def test_the_troubles_provoke_every_warning_that_a_flowgraph_can_have():
    provoked = {code for name in TROUBLES for code in name.split()}
    assert provoked | ONLY_LIVE | OF_OWN_POLICIES == set(WARNINGS) - set(NOT_OF_BLOCKS.split())


@pytest.mark.parametrize("codes", TROUBLES)
def test_a_warning_arrives_on_the_status_as_it_does_in_a_run(codes, tmp_path, capfd, no_plots):
    paths, settings = TROUBLES[codes](tmp_path)
    words = [
        word
        for name, one in settings.items()
        for word in ("--set", f"{name}={one if isinstance(one, str) else json.dumps(one)}")
    ]
    if codes in REPORTS:
        lines = "".join(json.dumps(report) + "\n" for report in REPORTS[codes])
        words += ["--reports", written(tmp_path / "reports.jsonl", lines)]
    run = command_line("run", *paths, *words, out=tmp_path / "out")
    assert run.status in (0, 1), run.err
    assert set(codes.split()) <= run.warnings, run.err
    gr.logging().set_default_level(gr.log_levels.warn)
    flowgraph = flowgraph_of(paths, settings)
    for report in REPORTS.get(codes, ()):
        post(flowgraph.chain[-2], "report", report)
    # No block reads a log, so what the log's reader says has no way into a flowgraph.
    expected = run.warnings - ({"rows_dropped"} if paths[0].suffix == ".csv" else set())
    assert expected <= flowgraph.ran().warnings() <= expected | {"no_tone"}
    assert set(codes.split()) <= set(re.findall(r":warning: (\w+): ", capfd.readouterr().out))


def test_a_warning_is_logged_once_as_it_begins_and_once_as_it_ends(capfd):
    epochs = pair_of(150)
    unlock(epochs, (epochs["time_s"] > 50) & (epochs["time_s"] < 80))
    statuses = Flowgraph(EpochSource([epochs]), *made(STAGES)).ran().statuses()
    warned_s = [status["time_s"] for status in statuses if "no_tone" in status["warnings"]]
    # It begins after 10 s of silence, and stays for 10 s.
    assert (warned_s[0], warned_s[-1]) == pytest.approx((60, 90), abs=1.1)
    said = re.findall(r"no_tone: (Tone .|This warning has ended)", capfd.readouterr().out)
    assert said == ["Tone 1", "Tone 2", "This warning has ended"]


def test_the_status_comes_each_second_with_a_stations_keys_however_the_stream_is_cut(tmp_path):
    whole, cut = (
        Flowgraph(EpochSource([pair_of(260)]), *made(STAGES)).ran(most).statuses()
        for most in (9999, 7)
    )
    assert [status["time_s"] for status in whole] == pytest.approx(
        [0.05, *np.arange(0.95, 260), 259.95]
    )
    for one, other in zip(whole, cut, strict=True):
        assert one == {key: pytest.approx(value) for key, value in other.items()}
    assert [(one["state"], one["link_state"], one["mcs"]) for one in (whole[100], *whole[-2:])] == [
        ("running", "up", "MCS-4"),
        ("running", "degraded", "MCS-3"),
        ("stopped", "down", "MCS-3"),
    ]
    settings = make_settings({"driver": "simulated"})
    station = Station(settings, tmp_path, SimpleNamespace(send=lambda *_: None), forget=True)
    assert whole[0].keys() == station.status().keys()
    station.stop()


def test_the_link_is_degraded_for_as_long_as_a_flare_holds_it_down():
    late = Flowgraph(EpochSource([pair_of(700)]), *made(STAGES)).ran().statuses()[-2]
    assert (late["alarm"], late["mcs"], late["link_reason"]) == (0, "MCS-3", "ionosphere")


def test_the_modems_figures_and_the_next_pass_reach_the_status_from_upstream(tmp_path):
    epochs = pair_of(5)
    epochs["utc_s"] = START_UTC_S + epochs["time_s"]
    chain = made([kaisac.orbit_geometry, *STAGES], **DVBS2, **orbit(tmp_path, "low"))
    post(chain[-2], "report", {"time_s": 2, "esn0_db": 11.5, "frames": 40, "frame_errors": 0})
    last = Flowgraph(EpochSource([epochs]), *chain).ran().statuses()[-1]
    assert (last["modem_locked"], last["modem_esn0_db"], last["frames"]) == (True, 11.5, 40)
    assert last["report_age_s"] == pytest.approx(3, abs=0.1)
    assert last["next_pass"]["peak_deg"] > 75


def test_a_stall_is_on_the_status():
    def batches():
        yield pair_of(20)
        while True:
            time.sleep(0.05)
            yield kaisac.blank_epochs(0)

    flowgraph = Flowgraph(EpochSource(batches()), *made(STAGES, stall_timeout_s=0.2))
    flowgraph.start()
    # On a busy machine, the wait for the first epoch can be a stall too.
    until(lambda: [one["state"] for one in flowgraph.statuses()[-2:]] == ["running", "stalled"])
    last = flowgraph.statuses()[-1]
    flowgraph.stop()
    flowgraph.wait()
    assert (last["state"], last["link_state"], last["rung"]) == ("stalled", "down", 0)


def test_a_gnss_receiver_that_is_not_there_is_logged(tmp_path, capfd):
    top, source = gr.top_block(), kaisac.gnss_source(source="/dev/ttyACM99")
    gr.logging().set_default_level(gr.log_levels.warn)
    top.connect(source, blocks.null_sink(kaisac.EPOCH.itemsize))
    top.start()
    until(lambda: "no_gnss" in source._core._log.codes)
    top.stop()
    top.wait()
    assert "no_gnss: The GNSS receiver at /dev/ttyACM99" in capfd.readouterr().out


@pytest.mark.parametrize(
    "left_out, name", [(0, "GF Differencer"), (1, "Onset Detector"), (2, "Risk Estimator")]
)
def test_a_missing_stage_is_named(left_out, name, capfd):
    kinds = STAGES[:left_out] + STAGES[left_out + 1 :]
    assert "missing_stage" in Flowgraph(EpochSource([pair_of(5)]), *made(kinds)).ran().warnings()
    assert re.findall(r"The chain has no ([\w ]+),", capfd.readouterr().out) == [name]


def test_a_whole_chain_in_a_clear_sky_has_no_warning():
    source = kaisac.beacon_source(duration_s=30)
    receiver = kaisac.receiver(sample_rate_hz=4000)
    assert Flowgraph(receiver, sources=[(source, 0), (source, 1)]).ran().warnings() == set()
