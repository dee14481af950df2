# SPDX-License-Identifier: GPL-3.0-or-later
import bz2
import csv
import gzip
import json
from datetime import datetime, timezone

import h5py
import numpy as np
import pytest
from astropy.io import fits
from gnuradio.kaisac import InputError
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.study.flares import find_flares, largest_flare
from gnuradio.kaisac.study.sources import study_events
from gnuradio.kaisac.xrays.reader import read_xrays

from support.runs import DATA, refusal, succeed
from support.xrays import MIDNIGHT_S, PEAK_S, PEAK_W_M2, flux_w_m2, stamp, write_json

MINUTES_S = np.arange(0, 4 * 3600, 60.0)


def netcdf(path, flux, flags=0):
    with h5py.File(path, "w") as file:
        file["time"] = MIDNIGHT_S + MINUTES_S - 946_728_000
        file["time"].attrs["units"] = "seconds since 2000-01-01 12:00:00"
        file["xrsb_flux"], file["xrsb_flag"] = flux, np.full(len(flux), flags)
        file["xrsb_flag"].attrs["flag_meanings"] = "good_data eclipse bad_data corrected"
        file["xrsb_flag"].attrs["flag_masks"] = [3, 1, 2, 4]
    return path


def legacy_csv(path, flux):
    rows = [
        f"{stamp(s)[:-1].replace('T', ' ')}.000,0,1e-9,0,{0.7 * value:.4e}"
        for s, value in zip(MINUTES_S, flux, strict=True)
    ]
    header = "time_tag,A_QUAL_FLAG,A_AVG,B_QUAL_FLAG,B_AVG"
    path.write_text("\n".join(["netcdf g15 {", "data:", header, *rows, ""]))
    return path


def swpc_text(path, flux):
    rows = [
        f"2024 05 13  {s // 3600:02.0f}{s % 3600 // 60:02.0f}  60443 {s:6.0f}  1.00e-09  "
        f"{0.7 * value:.3e}"
        for s, value in zip(MINUTES_S, flux, strict=True)
    ]
    path.write_text("\n".join([":Data_list: x", "# Source: GOES-15", "# Julian", *rows, ""]))
    return path


def sdac_fits(path, flux):
    def unit(name, **columns):
        made = [
            fits.Column(key, f"{values.size}D", array=[values.ravel()])
            for key, values in columns.items()
        ]
        return fits.BinTableHDU.from_columns(made, name=name)

    first = fits.PrimaryHDU()
    first.header["TELESCOP"] = "GOES 15"
    fluxes = unit("FLUXES", TIME=MINUTES_S, FLUX=np.column_stack([0.7 * flux, flux / 10]))
    fluxes.header["TIMEZERO"] = 60443
    fits.HDUList([first, unit("EDGES", EDGES=np.array([1, 8, 0.5, 4])), fluxes]).writeto(path)
    return path


def swpc_json(path, flux):
    return write_json(path, MINUTES_S, flux)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
@pytest.mark.parametrize("write", [netcdf, legacy_csv, swpc_text, sdac_fits, swpc_json])
def test_every_form_gives_the_same_flare(tmp_path, write, pack):
    path = write(tmp_path / "flux", flux_w_m2(MINUTES_S))
    path.write_bytes(pack(path.read_bytes()))
    (flare,) = find_flares(read_xrays(path))
    assert flare.peak_utc_s == MIDNIGHT_S + PEAK_S
    assert flare.peak_w_m2 == pytest.approx(PEAK_W_M2, rel=1e-3)
    assert flare.goes_class == "X2.0"


def test_the_files_own_flags_say_what_is_good(tmp_path):
    flux, flags = flux_w_m2(MINUTES_S), np.full(len(MINUTES_S), 4)
    flux[20], flags[20] = 9e-3, 2
    series = read_xrays(netcdf(tmp_path / "x.nc", flux, flags))
    assert len(series.utc_s) == len(flux) - 1
    assert series.flux_w_m2.max() == pytest.approx(PEAK_W_M2)


@pytest.mark.parametrize("dark_w_m2", [0, -99999, 1e-9])
def test_the_end_of_an_eclipse_is_no_flare(tmp_path, dark_w_m2):
    flux = 3e-5 * np.exp(-MINUTES_S / 20_000)
    flux[60:120] = dark_w_m2
    flux[[59, 120]] *= 0.3
    assert not find_flares(read_xrays(swpc_json(tmp_path / "x.json", flux)))


def test_a_cut_download_is_used_with_a_warning(tmp_path):
    path = swpc_json(tmp_path / "x.json", flux_w_m2(MINUTES_S))
    path.write_bytes(path.read_bytes()[:-5000])
    series = read_xrays(path)
    assert [notice.code for notice in series.notices] == ["cut_file"]
    assert largest_flare(series).peak_utc_s == MIDNIGHT_S + PEAK_S


def test_a_file_that_begins_after_the_peak_is_used_with_a_warning(tmp_path):
    path = swpc_json(tmp_path / "x.json", flux_w_m2(MINUTES_S, peak_s=-120))
    assert (
        "(no_rise)" in succeed("simulate", "--xrs", path, "--duration", 1, out=tmp_path / "out").err
    )


def test_a_study_skips_an_unusable_file_with_a_warning(tmp_path):
    good, bad = swpc_json(tmp_path / "good.json", flux_w_m2(MINUTES_S)), tmp_path / "bad.json"
    bad.write_text("[]")
    events, [notice] = study_events([good, bad], make_settings({}))
    assert len(events) == 1
    assert notice.code == "skipped_file" and "bad.json" in notice.message


def test_a_cut_netcdf_file_is_refused(tmp_path):
    path = netcdf(tmp_path / "x.nc", flux_w_m2(MINUTES_S))
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="cut short"):
        read_xrays(path)


def test_an_event_list_is_refused(tmp_path):
    (tmp_path / "x.json").write_text(json.dumps([{"max_class": "X1.0"}]))
    assert "list of flare events" in refusal("replay", tmp_path / "x.json", out=tmp_path / "out")


@pytest.mark.shared
def test_noaas_files_give_their_stated_peaks():
    with (DATA / "goes" / "expected_files.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 10
    for row in rows:
        flare = largest_flare(read_xrays(DATA / "goes" / row["file"]))
        scale = 0.7 if row["file"].endswith((".txt", ".bz2", ".fits")) else 1
        when = datetime.strptime(row["peak_time"], "%Y-%m-%dT%H:%M:%SZ")
        assert flare.peak_w_m2 * scale == pytest.approx(float(row["peak_W_m2"]), rel=1e-3), row
        assert 0 <= flare.peak_utc_s - when.replace(tzinfo=timezone.utc).timestamp() < 1, row


@pytest.mark.shared
def test_the_real_eclipse_of_goes_15_is_no_flare():
    flares = find_flares(read_xrays(DATA / "goes" / "g15_xrs_1m_20170901_20170930.csv.bz2"))
    false_peak_s = datetime(2017, 9, 6, 9, 27, tzinfo=timezone.utc).timestamp()
    assert len(flares) > 50
    assert all(abs(flare.peak_utc_s - false_peak_s) > 900 for flare in flares)
