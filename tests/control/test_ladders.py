# SPDX-License-Identifier: GPL-3.0-or-later
import csv

import pmt
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.settings import make_settings
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from support.runs import DATA


def ladder(name, **values):
    return load_ladder(make_settings({"ladder": name, "esn0_db": 18, **values}))


def test_dvbs2_drops_its_six_beaten_modcods():
    found = ladder("dvbs2")
    assert len(found.names) == 22
    assert found.names[9:11] == ("8PSK 3/5", "QPSK 9/10")
    assert found.limits_db[found.names.index("8PSK 3/4")] == pytest.approx(18 - 7.91)
    assert found.pilot_fractions[0].tolist() == pytest.approx([0, 22 * 36 / 33282], abs=1e-5)


def test_nr_follows_the_target_bler_and_counts_dmrs_symbols():
    usual, strict = ladder("nr"), ladder("nr", target_bler=0.01)
    assert "MCS-17" not in usual.names
    assert usual.limits_db[0] - strict.limits_db[0] == pytest.approx(
        0.13 * (stats.norm.isf(0.01) - stats.norm.isf(0.1))
    )
    assert usual.pilot_fractions[0] * 14 == pytest.approx([1, 2, 3, 4], abs=1e-4)


@pytest.mark.shared
def test_dvbs2_keeps_the_published_frontier():
    with (DATA / "ladders" / "dvbs2_modcod.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["on_frontier"] == "1"]
    found = ladder("dvbs2")
    assert dict(zip(found.names, 18 - found.limits_db, strict=True)) == pytest.approx(
        {f"{row['modulation']} {row['code_rate']}": float(row["esn0_qef_db"]) for row in rows}
    )


def test_a_real_ladder_changes_only_the_defaults():
    settings = make_settings({"ladder": "nr", "command_delay_s": 2, "gate": 0.05})
    assert (settings.horizon_s, settings.gate, settings.base_margin_db) == (2, 0.05, 0)
    assert settings.changed(ladder="paper").horizon_s == 60


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(-5, 5)), min_size=1, max_size=12))
def test_a_users_ladder_keeps_exactly_its_unbeaten_rungs(tmp_path_factory, rungs):
    path = tmp_path_factory.mktemp("ladder") / "mine.csv"
    lines = [f"R{k};{rate},5;{db}" for k, (rate, db) in enumerate(rungs)]
    path.write_text("\n".join(["My modem", "Name;Efficiency (bps/Hz);Es/N0 (dB)", *lines]))
    found = ladder(path)
    unbeaten = {
        a for a in rungs if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in rungs)
    }
    assert list(zip(found.efficiency_bps_hz - 0.5, 18 - found.limits_db, strict=True)) == sorted(
        unbeaten
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mcs,efficiency_bps_hz,esn0_db\n", "from 1 to"),
        ("mcs,esn0_db\nA,1\n", "efficiency_bps_hz is missing"),
        ("mcs,efficiency_bps_hz,esn0_db\nA,1,\n", "line 2: esn0_db is empty"),
        ("mcs,efficiency_bps_hz,esn0_db\nA,1,1\nA,2,3\n", "line 3: each rung needs a name"),
        ("mcs,efficiency_bps_hz,esn0_db\nA,-1,1\n", "outside"),
        ("mcs,efficiency_bps_hz,esn0_db,sigma\nA,1,1,1\n", "is it sigma_db"),
        ("mcs,efficiency,Ideal Es/N0,Typical Es/N0\nA,1,1,2\n", "fit equally"),
    ],
)
def test_a_bad_ladder_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "mine.csv").write_text(text)
    with pytest.raises(kaisac.InputError, match=cause):
        ladder(tmp_path / "mine.csv")


@pytest.mark.parametrize(
    ("mcs", "short", "number"),
    [
        ("QPSK 1/4", False, 2),
        ("8PSK 3/4", False, 28),
        ("8PSK 3/4", True, 29),
        ("32APSK 9/10", True, 55),
    ],
)
def test_gr_dvbs2acm_gets_twice_the_modcod_and_the_frame_bit(mcs, short, number):
    message = kaisac.dvbs2acm_command(short_frames=short).convert({"mcs": mcs})
    assert pmt.is_uint64(message)
    assert pmt.to_uint64(message) == number


@pytest.mark.parametrize(
    "text",
    [
        "MODCOD,Spectral efficiency (bit/s/Hz),Required Es/N0 (dB)\nQPSK 1/2,1,1.6\n8PSK 2/3,2,7.3",
        "Modulation;FEC;bits/symbol;C/N [dB]\nQPSK;1/2;1;1,6\n8PSK;2/3;2;7,3",
        "Mode,Eb/N0 (dB),Es/No (dB),SE\nQPSK 1/2,1.6,1.6,1\n8PSK 2/3,4.29,7.3,2",
        "ModCod name,Typical Eb/No,Efficiency\nQPSK 1/2,1.6,1\n8PSK 2/3,4.29,2",
    ],
)
def test_a_datasheets_headings(text, tmp_path):
    (tmp_path / "mine.csv").write_text(text)
    found = ladder(tmp_path / "mine.csv")
    assert found.thresholds_db == pytest.approx({"QPSK 1/2": 1.6, "8PSK 2/3": 7.3}, abs=0.001)
    assert found.efficiency_bps_hz.tolist() == [1, 2]
