// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::kaisac
{

constexpr double scintillation_db = 0.1; //!< The rms scintillation in clear weather.
//! Averaging over this time smooths out scintillation, whose corner frequency is 0.1 Hz.
constexpr double scintillation_mean_s = 10;

//! Within a few seconds, a healthy level varies by less than this. So does the difference between
//! two healthy inputs.
constexpr double wander_db = 4 * scintillation_db;

//! Returns the factor by which scintillation grows in a fade of this depth.
inline double scintillation_growth(double depth_db)
{
    return std::pow(1 + std::max(depth_db, 0.0), 5.0 / 12);
}

//! The rms slope of a 10 dB fade.
constexpr double fade_slope_db_s = 0.1;

//! Returns roughly the fastest slope of a fade of this depth. Up to 1.5 dB/s has been measured.
inline double fastest_rain_db_s(double depth_db) { return 0.5 + 0.03 * std::max(depth_db, 0.0); }

//! After a longer gap than this, the last reading says nothing about the current fade.
constexpr double weather_memory_s = 60;

//! A rain fade seldom stays at one depth for `short_steady_s`, and hardly ever for `long_steady_s`.
constexpr double short_steady_s = 300, long_steady_s = 2400;

//! A level this far below clear sky counts as a fade, because receiver drift is smaller.
constexpr double in_fade_db = 2;
//! Two levels that are closer than this count as the same. A clear-sky level varies by less, and so
//! does the reading of a receiver that sees only its own noise.
constexpr double near_db = 1;
//! The fewest readings on which a statistical test of an input is based, such as the test for a
//! frozen value. Fewer readings could be nearly equal by chance.
constexpr int least_readings = 6;

} // namespace gr::kaisac
