// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::kaisac
{

//! A converter clips if more than this share of its values are at its limit.
constexpr double clipped_share = 0.005;
//! The last step of an 8-bit converter.
constexpr double near_full_scale = 0.99;

//! How hard a converter was driven, from a sparse sample of its values.
struct level_meter {
    int64_t count = 0, at_peak = 0;
    double peak = 0; //!< full scale is 1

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

    //! Whether the values pile up at their peak, as they do when it is the converter's limit.
    bool piled_up() const { return peak > 0 && at_peak > std::max(2.0, clipped_share * count); }
};

} // namespace gr::kaisac
