// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::kaisac
{

constexpr double scintillation_db = 0.1; //!< its rms in a clear sky
constexpr double scintillation_mean_s =
    10; //!< a mean of this length lies under its corner of 0.1 Hz

//! How much stronger it is in a fade of this depth.
inline double scintillation_growth(double depth_db)
{
    return std::pow(1 + std::max(depth_db, 0.0), 5.0 / 12);
}

//! The rms slope of a 10 dB fade.
constexpr double fade_slope_db_s = 0.1;

} // namespace gr::kaisac
