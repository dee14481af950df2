# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's four safety properties, and single faults in a closed loop."""

from dataclasses import replace

import pytest

from support.generators import link_cases
from support.histories import PROPERTIES

# These faults are over, or have shown what they do, long before their cases end.
SHORTER_S = {"attenuator-out": 14 * 3600, "snow-slides-off": 75 * 3600, "dish-blown-off": 26 * 3600}
# For each property, rare histories that a long search has found.
RARE_SEEDS = [(81979,), (80601, 85761, 85084), (83050, 85507, 81451, 81787), (83261,)]


@pytest.mark.parametrize(("holds", "rare_seeds"), list(zip(PROPERTIES, RARE_SEEDS, strict=True)))
def test_a_property_holds_for_random_histories(holds, rare_seeds):
    for seed in (*range(60), *rare_seeds):
        holds(seed)


@pytest.mark.parametrize("name", link_cases.CASES)
def test_a_single_fault_meets_its_limits(name):
    case = link_cases.CASES[name]
    case = replace(case, seconds=SHORTER_S.get(name, case.seconds))
    assert list(link_cases.misses(case, link_cases.run(case, 1))) == []


@pytest.mark.parametrize("seed", [239, 90_017])
def test_a_filtered_step_in_rain_is_not_taken_for_too_small(seed):
    case = link_cases.CASES["filtered-gain-step"]
    assert list(link_cases.misses(case, link_cases.run(case, seed))) == []
