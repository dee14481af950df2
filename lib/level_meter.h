// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::kaisac
{

//! An ADC counts as clipping if more than this share of its values are at its limit.
constexpr double clipped_share = 0.005;
//! Values above this count as full scale. The limit is low enough to include the highest code of an
//! 8-bit ADC.
constexpr double near_full_scale = 0.99;

//! Measures the peak level and the clipping of an ADC from a subset of its values.
struct level_meter {
    int64_t count = 0;   //!< The number of values measured.
    int64_t at_peak = 0; //!< The number of those that equal the peak.
    double peak = 0;     //!< The largest magnitude, where full scale is 1.

    void add(double value)
    {
        if (!std::isfinite(value))
            return;
        count++;
        if (std::abs(value) > peak) {
            peak = std::abs(value);
            at_peak = 0;
        }
        at_peak += std::abs(value) == peak;
    }

    //! Returns whether many values equal the peak, which indicates that the ADC is clipping.
    bool piled_up() const { return peak > 0 && at_peak > std::max(2.0, clipped_share * count); }
};

} // namespace gr::kaisac
