// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::kaisac
{

constexpr double scintillation_db = 0.1; //!< its rms in a clear sky
constexpr double scintillation_mean_s =
    10; //!< a mean of this length lies under its corner of 0.1 Hz

//! A healthy level wanders by less than this within seconds, and so do two inputs' differences.
constexpr double wander_db = 4 * scintillation_db;

//! How much stronger it is in a fade of this depth.
inline double scintillation_growth(double depth_db)
{
    return std::pow(1 + std::max(depth_db, 0.0), 5.0 / 12);
}

//! The rms slope of a 10 dB fade.
constexpr double fade_slope_db_s = 0.1;

//! About the fastest that a fade of this depth changes. Up to 1.5 dB/s has been measured.
inline double fastest_rain_db_s(double depth_db) { return 0.5 + 0.03 * std::max(depth_db, 0.0); }

//! After a longer gap, the weather may have done anything.
constexpr double weather_memory_s = 60;

//! Rain seldom keeps its depth for the first of these times, and hardly ever for the second.
constexpr double short_rest_s = 300, long_rest_s = 2400;

constexpr double in_fade_db = 2;  //!< A level that is this far down is not explained by drift.
constexpr double near_db = 1;     //!< A floor or a clear sky wanders by less than this.
constexpr int least_readings = 6; //!< Fewer readings than this can be alike by chance.

} // namespace gr::kaisac
