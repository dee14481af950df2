# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest

from support import gnss
from support.runs import DATA, succeed
from support.signals import alarm_starts_s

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


def test_gnss_flares_alarm_in_time():
    delays_s = [gnss.alarm_delays_s(*arc) for arc in gnss.arcs("flare")]
    assert sum(((one >= -180) & (one <= 90)).any() for one in delays_s) >= 19


def test_quiet_gnss_arcs_raise_at_most_one_alarm():
    counts = [len(alarm_starts_s(epochs)) for _, epochs in gnss.arcs("quiet")]
    assert len(counts) == 14
    assert sum(counts) <= 1


def test_hard_gnss_arcs_keep_their_estimate():
    shares = [np.isfinite(epochs["dvtec_tecu"]).mean() for _, epochs in gnss.arcs("hard")]
    assert len(shares) == 13
    assert min(shares) > 0.9


def test_no_alarm_on_a_quiet_night_whole_thinned_or_with_gaps():
    arcs = gnss.night_arcs()
    assert len(arcs) == 5
    for arc in arcs:
        assert gnss.alarm_count(arc) == gnss.alarm_count(gnss.thinned(arc, 30)) == 0
        assert gnss.alarms_with_gaps(arc, 20, seed=1) == 0


def test_the_gradients_along_a_low_pass_are_no_alarm():
    passes = gnss.doris_passes()
    assert len(passes) == 5
    for step in (1, 2):
        assert sum(gnss.alarm_count(gnss.thinned(one, step)) for one in passes) <= 1


def test_a_pass_without_its_elevation_gets_a_warning_and_no_alarm(tmp_path):
    rows = (DATA / "doris" / "hartebeesthoek.csv").read_text().splitlines()
    (tmp_path / "log.csv").write_text("\n".join(row.rpartition(",")[0] for row in rows))
    run = succeed("run", tmp_path / "log.csv", "--tones", *gnss.DORIS_HZ, out=tmp_path / "out")
    assert "no_geometry" in run.warnings
    assert not run.alarms_s


def test_the_band_holds_in_measured_flares():
    bands = [gnss.band_on_ka_tones(row, k) for k, (row, _) in enumerate(gnss.arcs("flare"))]
    coverage, sigma_tecu = np.transpose(bands)
    # A wave that raises an alarm just before a flare gives the held background a wrong slope.
    assert np.count_nonzero(coverage < 0.9) <= 1
    assert sigma_tecu.mean() < 0.5
