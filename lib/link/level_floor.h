// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "reading.h"
#include "scintillation.h"

#include <deque>

namespace gr::kaisac
{

/*!
 * Detects the lower limit of a receiver's range (its floor), where it reads only its own noise.
 *
 * Rain is never steady, so a level that stays flat at the bottom of a deep fade is taken to be that
 * limit.
 */
class level_floor
{
public:
    //! Returns whether the reading is at the receiver's noise floor. `depth_db` is the fade depth
    //! at the previous reading.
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
            // Accept the constant level as the noise floor after twice `window_s`, since rain is
            // hardly ever constant for so long. The level must also have been higher earlier, which
            // shows that the signal has faded.
            if (d_flat_s >= 2 * window_s && d_highest_db > d_flat_db + in_fade_db) {
                if (!(std::abs(d_floor_db - d_flat_db) < near_db))
                    d_clear_db = now.level_db - share_db(now.level_db) + depth_db;
                d_floor_db = d_flat_db;
            }
        }
        return now.level_db < std::fmax(d_flat_db, d_floor_db) + d_width_db;
    }

    //! Discards the detected noise floor if it is at `level_db`. Call this when the level has
    //! jumped from `level_db` straight to its dry-weather value. Such a jump suggests that the
    //! constant low level came from a fixed loss, and not from the receiver's noise.
    void disprove(double level_db)
    {
        d_floor_db = std::abs(level_db - d_floor_db) < d_width_db ? unknown : d_floor_db;
    }

    //! Returns the dB to subtract from `level_db` to remove the receiver's own noise, which makes a
    //! deep fade look shallower. The correction is 0 at the clear-sky level.
    double share_db(double level_db) const
    {
        const auto signal = [&](double of_db) { return 1 - from_db(d_floor_db - of_db); };
        return std::isnan(d_floor_db)
                   ? 0
                   : to_db(signal(d_clear_db) / signal(std::max(level_db, d_floor_db + near_db)));
    }

private:
    // Only a fade at least this deep can be at the receiver's lower limit. A shallower loss can be
    // constant for other reasons, such as light rain, snow or drift.
    static constexpr double least_depth_db = 5;
    // The level must be constant for at least this long to count as the receiver's noise floor. A
    // longer window would delay the detection.
    static constexpr double window_s = 40;
    // Rain is assumed to fluctuate at least this much, so a steadier level can be a noise floor.
    // The value is the rms change in one second, per dB of fade in excess of `least_depth_db`. The
    // rain model of ITU-R P.1853 fluctuates 20 times as much.
    static constexpr double least_wander = 0.0015;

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
        // `count` is the number of readings that are tested for a constant level. A few closely
        // spaced or smoothed readings can look constant even in rain. More of them are therefore
        // required, so that rain is not mistaken for a noise floor.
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

    std::deque<double> d_window_db;     // The latest readings of a deep fade.
    double d_sum_db = 0, d_sum_db2 = 0; // Their sum, and the sum of their squares.
    double d_lowest_db = INFINITY;      // The lowest reading of this fade.
    double d_highest_db = -INFINITY;    // The highest reading ever.
    double d_dry_noise_db2 = unknown;   // The input's own noise outside fades.
    // While the readings are constant: their level (otherwise NaN), and the time spent there.
    double d_flat_db = unknown, d_flat_s = 0;
    double d_width_db = near_db; // Readings at the noise floor scatter by less than this.
    // The confirmed noise floor, and the clear-sky level when the floor was confirmed.
    double d_floor_db = unknown, d_clear_db = unknown;
};

} // namespace gr::kaisac
