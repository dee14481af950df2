# SPDX-License-Identifier: GPL-3.0-or-later
"""Phase modulation keeps a beacon's power, so its level must not change with the ranging tone."""

from dataclasses import replace

import numpy as np
import pytest

from support.dishes import Troubled, tracked
from support.generators.dish import Line

BEACON_HZ = 2300
RANGING = Troubled(seconds=12, loss_db=(), ranging=(8, 1800, 1.2))


def assert_follows_carrier(epochs, from_s, freq_hz=BEACON_HZ, cn0_dbhz=52):
    late = epochs[epochs["time_s"] > from_s]
    seconds = late["cn0_1_dbhz"][-(len(late) // 10 * 10) :].reshape(-1, 10)
    assert np.abs(np.nanmedian(seconds, axis=1) - cn0_dbhz).max() < 0.3
    assert np.nanmedian(late["freq_1_hz"]) == pytest.approx(freq_hz, abs=1)
    assert not late["unproven"].any()


@pytest.mark.parametrize(
    ("rate_hz", "tone_hz", "swing_rad"),
    [
        (16e3, 1800, 0.5),
        (16e3, 1800, 1.6),  # the first sidebands are stronger than the carrier
        (16e3, 1800, 1.84),  # each lies between two equal lines
        (12e3, 2150, 1.5),  # the second fold over the band's edge
        (16e3, 600, 1.0),  # they lie in the carrier's own band
        (250e3, 50e3, 1.0),
    ],
)
def test_the_level_is_that_of_carrier_and_sidebands(rate_hz, tone_hz, swing_rad):
    scenario = replace(RANGING, sample_rate=rate_hz, ranging=(8, tone_hz, swing_rad))
    assert_follows_carrier(tracked(scenario), 1)


def test_a_sideband_counts_beside_a_stronger_line():
    scenario = replace(RANGING, ranging=(8, BEACON_HZ + 60, 1.0), lines=(Line(0, 55),))
    assert_follows_carrier(tracked(scenario), 1)


def test_a_spur_is_weighed_against_the_whole_beacon():
    scenario = replace(RANGING, ranging=(8, 1800, 1.6), lines=(Line(-3000, 48),))
    assert_follows_carrier(tracked(scenario), 1)


@pytest.mark.parametrize("by_hz", [1800, -1500])
def test_a_sideband_that_lands_on_the_old_carrier_is_not_followed(by_hz):
    scenario = replace(RANGING, ranging=(99, 1800, 1.4), changes=((4, 0, by_hz, 0),))
    assert_follows_carrier(tracked(scenario), 7, BEACON_HZ + by_hz)


def test_two_spurs_that_mirror_each_other_do_not_fill_a_fade():
    # They lie exactly so at 10 s, with the phases of a pair of sidebands.
    spurs = (Line(BEACON_HZ + 3000 - 2, 42, 0.2), Line(BEACON_HZ - 3000 - 2, 42, 0.2))
    scenario = Troubled(seconds=70, loss_db=((25, 0), (60, 15)), lines=spurs)
    assert_follows_carrier(tracked(scenario), 61, cn0_dbhz=37)
