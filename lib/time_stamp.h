// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::kaisac
{

//! A time in whole seconds and a fraction, as in the rx_time tags of gr-uhd.
struct time_stamp {
    int64_t seconds;
    double fraction_s;

    //! Returns whether the time is UTC. A radio whose clock reads earlier than 1980 has never been
    //! set.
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
