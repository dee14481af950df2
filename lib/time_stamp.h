// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::kaisac
{

//! A time as gr-uhd gives it.
struct time_stamp {
    int64_t seconds;
    double fraction_s;

    //! A radio's clock that reads a time before 1980 was never set.
    bool is_utc() const { return seconds >= 315532800; }

    double since(const time_stamp& other) const
    {
        return (seconds - other.seconds) + (fraction_s - other.fraction_s);
    }

    time_stamp plus(double later_s) const
    {
        const double fraction = fraction_s + (later_s - std::floor(later_s));
        return {seconds + int64_t(std::floor(later_s) + std::floor(fraction)),
                fraction - std::floor(fraction)};
    }
};

} // namespace gr::kaisac
