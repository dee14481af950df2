// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::kaisac
{

//! The delay that is assumed for a modem's report without a time stamp. It is about the longest
//! that a modem takes.
constexpr double untimed_delay_s = 1;
constexpr double oldest_report_s = 10; //!< An older report is dropped.

/*!
 * Estimates the usual interval between an input's readings, as the upper quartile of the last nine
 * intervals.
 *
 * With this quartile, two long pauses do not lengthen the estimate, and readings that arrive in
 * bursts do not shorten it.
 */
class reading_interval
{
public:
    //! `first_s` is an initial guess of the interval. It is stored as if it had been measured, so
    //! that one long wait at the start does not become the estimate.
    explicit reading_interval(double first_s = 0) : d_intervals_s{first_s}, d_usual_s(first_s) {}

    void add(double time_s)
    {
        const double interval_s = time_s - std::exchange(d_last_s, time_s);
        if (std::isnan(interval_s))
            return;
        double& oldest_s = d_intervals_s[d_count++ % d_intervals_s.size()];
        if (std::abs(std::exchange(oldest_s, interval_s) - interval_s) < 1e-6)
            return; // The intervals are unchanged, so there is no need to sort them again.
        auto sorted_s = d_intervals_s;
        const size_t size = std::min(d_count, sorted_s.size());
        const auto quartile = sorted_s.begin() + 3 * (size - 1) / 4;
        std::nth_element(sorted_s.begin(), quartile, sorted_s.begin() + size);
        d_usual_s = *quartile;
    }

    double usual_s() const { return d_usual_s; }
    //! Returns the time that one reading represents. This is the usual interval, capped at
    //! `weather_memory_s`, but never less than one epoch.
    double step_s(double epoch_s) const
    {
        return std::max(std::min(d_usual_s, weather_memory_s), epoch_s);
    }
    //! Returns the time since the last reading, or NaN before the first.
    double age_s(double time_s) const { return time_s - d_last_s; }

private:
    std::array<double, 9> d_intervals_s; // A ring buffer of the latest intervals.
    size_t d_count = 1;                  // How many intervals there have been.
    double d_usual_s;                    // The usual interval: the upper quartile of the buffer.
    double d_last_s = unknown;           // The time of the last reading.
};

} // namespace gr::kaisac
