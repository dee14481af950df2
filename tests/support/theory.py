# SPDX-License-Identifier: GPL-3.0-or-later
"""Implements the equations of docs/explanation/method.md independently of gr-kaisac's code."""

import numpy as np

LIGHT_M_S = 299_792_458.0
KA_HZ = (20.2e9, 19.7e9)


def gain_rad_tecu(first_hz=KA_HZ[0], second_hz=KA_HZ[1]):
    return 2 * np.pi * 40.3e16 / LIGHT_M_S * (1 / first_hz - first_hz / second_hz**2)


def noise_bound_tecu(cn0_1_dbhz, cn0_2_dbhz, epoch_s=0.1, tones_hz=KA_HZ):
    inverse_s = 10 ** (-cn0_1_dbhz / 10) + (tones_hz[0] / tones_hz[1]) ** 2 * 10 ** (
        -cn0_2_dbhz / 10
    )
    return np.sqrt(inverse_s / (2 * epoch_s)) / abs(gain_rad_tecu(*tones_hz))


def phase_rad(tone_hz, stec_tecu, range_m=0.0):
    return 2 * np.pi * (40.3e16 * stec_tecu / tone_hz - tone_hz * range_m) / LIGHT_M_S


def mapping(elevation_deg):
    return 1 / np.cos(np.arcsin(6371 / 6721 * np.cos(np.radians(elevation_deg))))


def true_margin_db(time_s, dvtec_tecu):
    return 3.2 + 1.2 * np.maximum(dvtec_tecu, 0) + 22 * np.abs(np.gradient(dvtec_tecu, time_s))


def paper_bler(efficiency_bps_hz, required_db):
    return 1 / (1 + np.exp(1.01 * ((6.4 - efficiency_bps_hz) / 0.2 - required_db - 0.72)))


def worst_minute(values, epoch_s=0.1):
    count = round(60 / epoch_s)
    return np.convolve(values, np.ones(count) / count, "valid").max()
