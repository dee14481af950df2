// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <array>
#include <utility>

namespace gr::kaisac
{

//! The state of a `highest_level`: the last day's maximum and the all-time maximum. Both are NaN
//! until something has been learned.
using level_memory = std::array<double, 2>;

/*!
 * Learns the clear-sky level as the highest two-minute mean of the last day.
 *
 * Rain can only lower the level, so the maximum is used. A quantile or a slow mean would drift
 * downward during a long fade.
 */
class highest_level
{
public:
    highest_level()
    {
        d_hours.fill(-INFINITY);
        d_parts_db.fill(-INFINITY);
    }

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
        // If the run starts in rain, the two-minute mean would need ten minutes to reach the
        // clear-sky level once the rain stops. The mean is therefore raised to the lowest 5 s
        // average of the last minute. Taking the lowest keeps a burst of interference from raising
        // it.
        d_part.add(level_db, INFINITY);
        if (d_part.count * step_s >= part_s) {
            std::rotate(d_parts_db.begin(), d_parts_db.begin() + 1, d_parts_db.end());
            d_parts_db.back() = std::exchange(d_part, {}).value;
            const double held_db = *std::min_element(d_parts_db.begin(), d_parts_db.end());
            if (held_db > d_mean.value + scintillation_db)
                d_mean = {held_db, 0.25 * mean_s / step_s};
        }
        const double mean_of_s = d_mean.count * step_s;
        if (mean_of_s >= part_s) {
            const double surely_db = d_mean.value - scatter_db_root_s / std::sqrt(mean_of_s);
            d_hours.front() = std::max(d_hours.front(), surely_db);
            d_highest_db = std::max(d_highest_db, surely_db);
            d_ever_db = std::max(d_ever_db, surely_db);
        }
        return std::max(d_highest_db, d_mean.value);
    }

    //! Returns the all-time maximum, whereas `add` returns the last day's.
    double ever_db() const { return d_mean.count ? std::max(d_ever_db, d_mean.value) : d_ever_db; }

    //! Lowers every stored maximum to `level_db` at most.
    void limit_to(double level_db)
    {
        for (double& hour_db : d_hours)
            hour_db = std::min(hour_db, level_db);
        d_highest_db = std::min(d_highest_db, level_db);
        d_ever_db = std::min(d_ever_db, level_db);
    }

private:
    // Averaging over `mean_s` reduces scintillation to 0.02 dB. `part_s` is the length of a block
    // of readings, and is about the correlation time of scintillation.
    static constexpr double mean_s = 120, part_s = 5;
    // Scintillation gives a mean over T seconds an error of this value divided by sqrt(T).
    static constexpr double scatter_db_root_s = 0.25;

    running_mean d_mean, d_part;       // The two-minute mean, and the mean of the current block.
    std::array<double, 12> d_parts_db; // The means of the last minute's blocks.
    std::array<double, 25> d_hours;    // The highest mean of each hour, the newest first.
    double d_hour = INFINITY;          // The number of the newest hour.
    // The last day's maximum, and the all-time maximum.
    double d_highest_db = -INFINITY, d_ever_db = -INFINITY;
};

} // namespace gr::kaisac
