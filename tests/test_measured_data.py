# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest

from support import gnss
from support.runs import DATA, succeed

pytestmark = pytest.mark.shared


def test_the_jump_of_each_gnss_flare_is_within_one_percent():
    errors = [gnss.jump_error(*arc) for arc in gnss.arcs("flare")]
    assert len(errors) == 20
    assert np.abs(errors).max() < 0.01


@pytest.mark.parametrize(
    ("name", "mean_hz"), [("df0kl", 0.0067), ("f1jek", 0.0113), ("hb9ryz", 0.0119)]
)
def test_dcf77_off_the_air(name, mean_hz, tmp_path):
    run = succeed("run", DATA / "iq" / f"dcf77_{name}.sigmf-meta", "--tones", 77500, out=tmp_path)
    assert np.isfinite(run.epochs["phase_1_rad"]).mean() >= 0.9
    assert np.nanmean(run.epochs["freq_1_hz"]) == pytest.approx(mean_hz, abs=0.003)
