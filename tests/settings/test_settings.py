# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings as people type them."""

import pytest
from gnuradio.kaisac import InputError
from gnuradio.kaisac.cli.options import settings_from
from gnuradio.kaisac.radio.simulated import SimulatedRadio
from gnuradio.kaisac.settings import make_settings


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("esn0_db", "15 dB", 15),
        ("esn0_db", "\N{MINUS SIGN}2.5dB", -2.5),
        ("clear_sky_cn0_dbhz", "52 dB-Hz", (52,)),
        ("command_delay_s", "0.6 s", 0.6),
        ("elevation_deg", "40\N{DEGREE SIGN}", 40),
        ("lo_hz", "18250 MHz", (18.25e9,)),
    ],
)
def test_a_number_may_have_its_own_unit(name, text, value):
    assert getattr(make_settings({name: text}), name) == value
    assert getattr(settings_from(None, (f"{name}={text}",)), name) == value


@pytest.mark.parametrize(
    "values",
    [{"esn0_db": "15 dBm"}, {"command_delay_s": "600 ms"}, {"lo_hz": 18250}, {"lo_hz": 18.25e6}],
)
def test_a_number_in_another_unit_is_refused(values):
    with pytest.raises(InputError, match=f"^{next(iter(values))} "):
        make_settings(values)


def test_whole_numbers_may_be_listed_with_a_bare_comma():
    assert settings_from(None, ("channels=1,2",)).channels == (1, 2)


@pytest.mark.parametrize("device", ["sped=10", "fast=10", "driver=rtlsdr,sped=10"])
def test_a_simulated_radio_refuses_a_key_that_is_neither_its_own_nor_a_real_radios(device):
    with pytest.raises(InputError, match="is not one of speed"):
        SimulatedRadio(make_settings({"device": device}))
    assert SimulatedRadio(make_settings({"device": "type=x300,addr=10.0.0.2,speed=3"})).speed == 3
