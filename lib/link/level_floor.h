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
            // Rain is hardly ever constant for twice `window_s`, so take this level to be the noise
            // floor. Also require a clearly higher earlier reading, to show that the signal faded.
            if (d_flat_s >= 2 * window_s && d_highest_db > d_flat_db + in_fade_db) {
                if (!(std::abs(d_floor_db - d_flat_db) < near_db))
                    d_clear_db = now.level_db - share_db(now.level_db) + depth_db;
                d_floor_db = d_flat_db;
            }
        }
        return now.level_db < std::fmax(d_flat_db, d_floor_db) + d_width_db;
    }

    //! Call this when the input has jumped from `level_db` straight to its dry-weather value. If
    //! `level_db` had been taken for the receiver's noise floor, that floor is discarded. Rain does
    //! not end so suddenly, so the low readings probably came from a fault that has been removed.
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
    // A constant level is taken for the receiver's noise floor only in a fade at least this deep.
    // In a shallower fade, light rain, snow or drift can also give a constant level.
    static constexpr double least_depth_db = 5;
    // The level must be constant for at least this long to count as the receiver's noise floor. A
    // longer window would delay the detection.
    static constexpr double window_s = 40;
    // Sets the least fluctuation that is expected of rain. Readings that vary less may be the
    // receiver's noise floor. The rms change in one second is taken to be at least
    // `least_wander * (depth_db - least_depth_db)`. The rain model of ITU-R P.1853 gives 20 times
    // as much.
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
        // `count` is how many readings must be constant. They must span at least `window_s`, and up
        // to three times that if the input is smoothed, since smoothing can make rain look steady.
        // The second term sets a minimum number of readings, for inputs that are sampled slowly.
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
    double d_dry_noise_db2 = unknown;   // The variance of the readings' noise outside fades.
    // `d_flat_db` is the level at which the readings have become constant, or NaN if they have not.
    // `d_flat_s` is how long they have been constant.
    double d_flat_db = unknown, d_flat_s = 0;
    double d_width_db = near_db; // Readings at the noise floor scatter by less than this.
    // The confirmed noise floor, and the clear-sky level when the floor was confirmed.
    double d_floor_db = unknown, d_clear_db = unknown;
};

} // namespace gr::kaisac
