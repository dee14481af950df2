# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that change while a flowgraph runs."""

import numpy as np
import pmt
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.blocks.shell import EPOCH_PORT
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.epochs import copy_epochs
from gnuradio.kaisac.settings import make_settings

from support import theory
from support.chains import STAGES, Flowgraph, Gate, made, until
from support.dvbs2 import THRESHOLDS_DB
from support.signals import (
    ArraySource,
    epoch_times,
    flare_tecu,
    noisy_tone,
    process,
    sample_times,
    tracked,
)


def run_with_change(flowgraph, gate, items, epochs, change):
    """Run until `epochs` have come from the first `items`, make the change, and run on."""
    gate.allowed = items
    flowgraph.start()
    until(lambda: len(flowgraph.epochs()) >= epochs)
    change()
    gate.allowed = 10**12
    flowgraph.wait()
    return flowgraph.epochs()


def changed_after_1_s(epochs, name, value, **settings):
    gate, chain = Gate(EPOCH_PORT), made(STAGES, **settings)
    [block] = (one for one in chain if name in one.LIVE)
    flowgraph = Flowgraph(EpochSource([copy_epochs(epochs)]), gate, *chain)
    run_with_change(flowgraph, gate, 10, 10, lambda: getattr(block, f"set_{name}")(value))
    return flowgraph


CHANGES = {
    **{"elevation_deg": 20, "false_alarm_rate": 0.1, "threshold": 9, "threshold_hysteresis": 30},
    **{"esn0_db": 9, "command_delay_s": 20, "base_margin_db": 2, "horizon_s": 20, "gate": 0.4},
    **{"margin_db_per_tecu": 1, "margin_db_per_tecu_s": 20, "operating_snr_db": 40},
    **{"link_rad_tecu": 1, "dwell_s": 30, "hysteresis_db": 2, "pilot_saturation_db": 0.1},
    **{"loss_timeout_s": 9, "heartbeat_s": 3, "uplink_limit_db": 1},
}


def test_every_setter_of_the_stages_is_tried():
    assert set(CHANGES) == {name for kind in STAGES for name in kind.LIVE}


@pytest.mark.parametrize("name", CHANGES)
def test_a_setter_gives_from_then_on_what_that_setting_gives(name):
    time_s = epoch_times(500)
    epochs = tracked(time_s, flare_tecu(time_s, 100, 1, 60, 100))
    for tone in (1, 2):
        epochs[f"cn0_{tone}_dbhz"] += np.random.default_rng(tone).normal(0, 0.03, len(time_s))
        epochs[f"cn0_{tone}_dbhz"] -= np.interp(time_s, [300, 340, 380], [0, 4, 0])
        for field in (f"cn0_{tone}_dbhz", f"phase_{tone}_rad"):
            epochs[field][abs(time_s - 450) < 2] = np.nan
    epochs["elevation_deg"] = np.nan
    settings = {"ladder": "nr", "esn0_db": 12, "uplink_hz": 30e9, "link_rad_tecu": 0.02}
    after = changed_after_1_s(epochs, name, CHANGES[name], **settings).epochs()
    old, new = (
        process(copy_epochs(epochs), **settings | more) for more in ({}, {name: CHANGES[name]})
    )

    def distance(one, other, part):
        """Return in how many epochs a field differs that the setting has to do with."""
        fields = (
            "mapping",
            "z_threshold",
            "alarm",
            "forecast_db",
            "rung",
            "pilot_fraction",
            "valid_for_s",
            "uplink_db",
        )
        if name == "elevation_deg":  # A new arc begins, so the filters' histories differ.
            fields = fields[:1]
        same = [np.isclose(one[k][part], other[k][part], atol=0.02, equal_nan=True) for k in fields]
        return np.sum(~np.all(same, axis=0))

    assert distance(after, old, time_s < 1) == 0
    assert distance(after, new, time_s > 70) < distance(after, old, time_s > 70) / 10


def test_a_lower_esn0_lowers_the_mcs_in_the_same_epoch_though_the_controller_was_given_the_old():
    gate, link = Gate(EPOCH_PORT), {"ladder": "dvbs2", "esn0_db": 15}
    estimator, controller = kaisac.risk_estimator(**link), kaisac.mcs_controller(**link)
    source = EpochSource([tracked(epoch_times(40), 12)])
    flowgraph = Flowgraph(source, gate, *made(STAGES[:2]), estimator, controller)
    epochs = run_with_change(flowgraph, gate, 300, 300, lambda: estimator.set_esn0_db(5))
    [down] = (one for one in flowgraph.commands() if one["reason"] == "step_down")
    assert (down["time_s"], controller.failure()) == (30.05, None)
    assert 4 < THRESHOLDS_DB[down["mcs"]] < 5
    assert epochs["link_esn0_db"][[299, 300]] == pytest.approx([15, 5], abs=0.05)


@pytest.mark.parametrize("esn0_db", [5, 25])
def test_a_new_esn0_does_not_outrank_a_modem(esn0_db):
    epochs = tracked(time_s := epoch_times(120), 12)
    epochs["reports"] = 1
    epochs["esn0_db"] = 10 + np.random.default_rng(0).normal(0, 0.1, len(time_s))
    chain = Chain(settings := make_settings({"ladder": "dvbs2", "esn0_db": 10}))
    chain.process(epochs[:600])
    chain.configure(settings.changed(esn0_db=esn0_db))
    chain.process(epochs[600:])
    assert epochs["link_esn0_db"][600:].max() < 10.2
    assert epochs["rung"][600:].max() == epochs["rung"][-1] == epochs["rung"][599]


def test_a_corrected_elevation_is_no_flare():
    epochs = tracked(epoch_times(400), 40)
    epochs["elevation_deg"] = np.nan
    chain = Chain(settings := make_settings({}))
    for k, part in enumerate(np.array_split(epochs, 80)):
        chain.configure(settings.changed(elevation_deg=np.clip(k, 40, 60)))
        chain.process(part)
    assert epochs["mapping"][-1] == pytest.approx(theory.mapping(60))
    assert not epochs["alarm"].any() and np.nanmax(np.abs(epochs["dvtec_tecu"])) < 0.3


@pytest.mark.parametrize(
    "hz, before, name, value",
    [
        (lambda t: 900 * t, {"search_hz": 100}, "search_hz", 0),
        (lambda t: 900 * t, {"search_hz": 100}, "centers_hz", 19.7e9 - 900),
        (lambda t: 0 * t, {}, "trust_center", True),
        (
            lambda t: 500 * t + 0.5 * np.sin(2 * np.pi * t),
            {"loop_bandwidth_hz": 2},
            "loop_bandwidth_hz",
            70,
        ),
        (lambda t: 1500 * t**2, {"max_doppler_rate_hz_s": 0}, "max_doppler_rate_hz_s", 7000),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_a_setter_reaches_the_tracker(hz, before, name, value):
    source = ArraySource(noisy_tone(2 * np.pi * hz(sample_times(25, 100e3)), 100e3, 45))
    gate, receiver = (
        Gate(np.complex64),
        kaisac.receiver(sample_rate_hz=100e3, tones_hz=19.7e9, **before),
    )
    change = lambda: getattr(receiver, f"set_{name}")(value)  # noqa: E731
    epochs = run_with_change(Flowgraph(source, gate, receiver), gate, 500_000, 50, change)
    tracked_well = (epochs["locked_1"] > 0) & (epochs["unproven"] == 0)
    assert tracked_well[:50].mean() < 0.5 and tracked_well[-20:].all()


def test_a_setter_refuses_an_impossible_value_and_takes_its_keyword():
    controller = kaisac.mcs_controller()
    controller.set_gate(gate=0.1)
    with pytest.raises(kaisac.InputError, match="gate must be from"):
        controller.set_gate(3)


def test_the_source_fades_and_flares_when_it_is_told():
    source, gate = kaisac.beacon_source(duration_s=400, flare_onset_s=1e6), Gate(np.complex64)
    flowgraph = Flowgraph(kaisac.receiver(sample_rate_hz=4000), sources=[gate, (source, 1)])
    flowgraph.connect(source, gate)

    def change():
        source.set_fade_db(6)
        source.set_flare_tecu(5)
        source._post(pmt.intern("flare"), pmt.PMT_T)

    epochs = run_with_change(flowgraph, gate, 800_000, 2000, change)
    # The source is some seconds ahead, by what its buffers hold.
    assert epochs["fade_db"][1990] < 0.1 and 2 < epochs["fade_db"][2100] < 5.1
    assert epochs["fade_db"][2300:] == pytest.approx(6, abs=0.3)
    assert 205 < epochs["time_s"][epochs["alarm"] > 0][0] < 250
    assert np.nanmax(epochs["dvtec_tecu"]) == pytest.approx(5, abs=0.7)
    assert (epochs["arc"].max(), flowgraph.warnings() - {"link_down"}) == (0, set())
