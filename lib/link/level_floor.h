// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "reading.h"
#include "scintillation.h"

#include <deque>

namespace gr::kaisac
{

/*!
 * Finds the level at which a receiver reads only its own noise.
 *
 * Rain is never steady, so a level that lies flat at the bottom of a deep fade is a floor.
 */
class level_floor
{
public:
    //! Returns whether the reading lies on a floor. `depth_db` is the fade of the one before.
    bool add(const reading& now, double depth_db, double rounding_db)
    {
        if (std::abs(now.level_db - d_flat_db) > d_width_db)
            d_flat_db = unknown;
        if (now.level_db < d_floor_db - d_width_db)
            d_floor_db = unknown;
        d_highest_db = std::max(d_highest_db, now.level_db);
        if (flat(now, depth_db, rounding_db)) {
            const double count = d_window_db.size();
            d_flat_s = std::isnan(d_flat_db) ? count * now.step_s : d_flat_s + now.step_s;
            d_flat_db = std::fmin(d_flat_db, d_sum_db / count);
            // A shower's peak can be flat for one window, but hardly for two. A level that has
            // never been higher may be flat for any reason.
            if (d_flat_s >= 2 * window_s && d_highest_db > d_flat_db + in_fade_db) {
                if (!(std::abs(d_floor_db - d_flat_db) < near_db))
                    d_clear_db = now.level_db - share_db(now.level_db) + depth_db;
                d_floor_db = d_flat_db;
            }
        }
        return now.level_db < std::fmax(d_flat_db, d_floor_db) + d_width_db;
    }

    //! Says that the level has jumped from here to its normal, as it does when a loss is removed.
    void disprove(double level_db)
    {
        d_floor_db = std::abs(level_db - d_floor_db) < d_width_db ? unknown : d_floor_db;
    }

    //! How much more the floor's own power lifts a level than it lifts the clear sky.
    double share_db(double level_db) const
    {
        const auto signal = [&](double of_db) { return 1 - from_db(d_floor_db - of_db); };
        return std::isnan(d_floor_db)
                   ? 0
                   : to_db(signal(d_clear_db) / signal(std::max(level_db, d_floor_db + near_db)));
    }

private:
    static constexpr double least_depth_db = 5; // Light rain, snow and drift can be steady.
    static constexpr double window_s = 40;      // A floor is then found within a minute.
    // Each dB of fade beyond that depth changes by at least this in a second, as a random walk.
    static constexpr double least_wander = 0.0015; // ITU-R P.1853's rain has 20 times this.

    bool flat(const reading& now, double depth_db, double rounding_db)
    {
        if (depth_db < in_fade_db || std::isnan(d_dry_noise_db2))
            d_dry_noise_db2 = now.noise_db2;
        if (!(depth_db >= least_depth_db && now.may_have_floor)) {
            d_window_db.clear();
            d_sum_db = d_sum_db2 = 0;
            d_lowest_db = INFINITY;
            return false;
        }
        // Property 2: closer or smoother readings are more alike in rain too, so more are needed.
        const double count =
            std::round(std::max((1 + 2 * now.smoothed) * window_s / now.step_s,
                                least_readings * std::sqrt(std::max(window_s / now.step_s, 1.0))));
        d_lowest_db = std::min(d_lowest_db, now.level_db);
        d_window_db.push_back(now.level_db);
        d_sum_db += now.level_db;
        d_sum_db2 += square(now.level_db);
        for (; d_window_db.size() > count; d_window_db.pop_front()) {
            d_sum_db -= d_window_db.front();
            d_sum_db2 -= square(d_window_db.front());
        }
        if (d_window_db.size() < count || d_sum_db / count > d_lowest_db + near_db)
            return false;
        const double least_db2 =
            (1 - now.smoothed) * square(scintillation_db / 2 * scintillation_growth(depth_db)) +
            square(least_wander * (depth_db - least_depth_db)) * count * now.step_s;
        const double seen_db2 =
            d_sum_db2 / count - square(d_sum_db / count) + square(rounding_db) / 3;
        if (!(seen_db2 < std::max(least_db2, 1.5 * d_dry_noise_db2)))
            return false;
        d_width_db = std::max(near_db, least_readings * std::sqrt(std::max(seen_db2, 0.0)));
        return true;
    }

    std::deque<double> d_window_db;           // The latest readings of a deep fade.
    double d_sum_db = 0, d_sum_db2 = 0;       // Their sum, and the sum of their squares.
    double d_lowest_db = INFINITY;            // The lowest reading of this fade.
    double d_highest_db = -INFINITY;          // The highest reading ever.
    double d_dry_noise_db2 = unknown;         // The input's own noise outside fades.
    double d_flat_db = unknown, d_flat_s = 0; // Where the level lies flat now, and for how long.
    double d_width_db = near_db;              // The floor's own noise stays within this.
    double d_floor_db = unknown, d_clear_db = unknown; // A proven floor, and the clear sky then.
};

} // namespace gr::kaisac
