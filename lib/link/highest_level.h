// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <array>
#include <utility>

namespace gr::kaisac
{

//! The lowest five-second mean of the last minute: a burst of interference does not raise it.
class held_level
{
public:
    held_level() { d_means_db.fill(-INFINITY); }

    //! Returns it after each five seconds, and else minus infinity.
    double add(double level_db, double step_s)
    {
        d_open.add(level_db, INFINITY);
        if (d_open.count * step_s >= part_s) {
            std::rotate(d_means_db.begin(), d_means_db.begin() + 1, d_means_db.end());
            d_means_db.back() = std::exchange(d_open, {}).value;
            return *std::min_element(d_means_db.begin(), d_means_db.end());
        }
        return -INFINITY;
    }

private:
    static constexpr double part_s = 5; // about the time over which scintillation is correlated

    running_mean d_open;
    std::array<double, 12> d_means_db;
};

//! What a highest_level has learned: the highest of the last day, and ever. NaN for nothing yet.
using level_memory = std::array<double, 2>;

/*!
 * Learns a level that rain can only lower: the highest two-minute mean of the last day.
 *
 * A quantile or a slow mean would sink into a long fade.
 */
class highest_level
{
public:
    highest_level() { d_hours.fill(-INFINITY); }

    void seed(const level_memory& known_db)
    {
        d_highest_db = d_hours.front() = std::fmax(d_highest_db, known_db[0]);
        d_ever_db = std::fmax(d_ever_db, known_db[1]);
    }

    level_memory memory() const
    {
        return std::isinf(d_highest_db) ? level_memory{unknown, unknown}
                                        : level_memory{d_highest_db, d_ever_db};
    }

    double add(double level_db, double time_s, double step_s)
    {
        const double hour = std::floor(time_s / 3600);
        for (int passed = 0; passed < hour - d_hour && passed < int(d_hours.size()); passed++) {
            std::rotate(d_hours.begin(), d_hours.end() - 1, d_hours.end());
            d_hours.front() = -INFINITY;
            d_highest_db = *std::max_element(d_hours.begin(), d_hours.end());
        }
        if (hour - d_hour > 1)
            d_mean = {};
        d_hour = hour;
        d_mean.add(level_db, mean_s / step_s);
        // After a start in rain, the mean would take ten minutes to catch up.
        if (const double held_db = d_held.add(level_db, step_s);
            held_db > d_mean.value + scintillation_db)
            d_mean = {held_db, 0.25 * mean_s / step_s};
        const double mean_of_s = d_mean.count * step_s;
        if (mean_of_s >= least_mean_s) {
            const double surely_db = d_mean.value - scatter_db_root_s / std::sqrt(mean_of_s);
            d_hours.front() = std::max(d_hours.front(), surely_db);
            d_highest_db = std::max(d_highest_db, surely_db);
            d_ever_db = std::max(d_ever_db, surely_db);
        }
        return std::max(d_highest_db, d_mean.value);
    }

    //! The same without the limit of a day.
    double ever_db() const { return std::max(d_ever_db, d_mean.value); }

private:
    // Two minutes average scintillation to 0.02 dB; under 5 s, a mean says nothing.
    static constexpr double mean_s = 120, least_mean_s = 5;
    static constexpr double scatter_db_root_s = 0.25; // what scintillation leaves in a mean

    held_level d_held;
    running_mean d_mean;
    std::array<double, 25> d_hours; // the newest first
    double d_hour = INFINITY, d_highest_db = -INFINITY, d_ever_db = -INFINITY;
};

} // namespace gr::kaisac
