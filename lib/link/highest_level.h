// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <array>
#include <utility>

namespace gr::kaisac
{

//! The state of a `highest_level`: the maximum of the last 24 hours, and the all-time maximum. Both
//! are NaN until something has been learned.
using level_memory = std::array<double, 2>;

/*!
 * Learns the clear-sky level as the highest two-minute mean of the last 24 hours.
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
        // When rain stops, the two-minute mean is slow to reach the clear-sky level. The readings
        // are therefore also averaged in 5 s blocks. If all blocks of the last minute are above the
        // two-minute mean, that mean is raised to the lowest of them. Using the lowest block keeps
        // a short burst of interference from raising the mean.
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

    //! Returns the all-time maximum, whereas `add` returns that of the last 24 hours.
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
    // The level is averaged over `mean_s` to smooth out scintillation. It is also averaged in short
    // blocks of `part_s`, which show the end of a fade sooner. Scintillation is correlated over
    // about one such block.
    static constexpr double mean_s = 120, part_s = 5;
    // Scintillation gives a T-second mean a standard error of this value / sqrt(T). For the
    // two-minute mean, that is 0.02 dB.
    static constexpr double scatter_db_root_s = 0.25;

    // `d_mean` is the two-minute mean level. `d_part` is the mean of the current 5 s block.
    running_mean d_mean, d_part;
    std::array<double, 12> d_parts_db; // The means of the last minute's blocks.
    std::array<double, 25> d_hours;    // The highest mean of each hour, the newest first.
    // The last reading's time in whole hours; infinite before the first reading.
    double d_hour = INFINITY;
    // The highest mean level of the last 24 hours, and of all time.
    double d_highest_db = -INFINITY, d_ever_db = -INFINITY;
};

} // namespace gr::kaisac
