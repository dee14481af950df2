// SPDX-License-Identifier: GPL-3.0-or-later
#include "level_floor.h"

namespace gr::kaisac
{

namespace
{
constexpr double least_depth_db = 5; // light rain, snow and drift can be steady
constexpr double window_s = 40;      // so that a floor is found within a minute
// Rain's own wander in a root second, for each dB deeper than the least. P.1853 has 20 times this.
constexpr double least_wander = 0.0015;
} // namespace

bool level_floor::flat(const reading& now, double rounding_db)
{
    if (now.depth_db < in_fade_db || std::isnan(d_dry_noise_db2))
        d_dry_noise_db2 = now.noise_db2;
    if (!(now.depth_db >= least_depth_db && now.may_have_floor)) {
        d_window_db.clear();
        d_sum_db = d_sum_db2 = 0;
        d_lowest_db = INFINITY;
        return false;
    }
    // The closer or smoother the readings, the more alike they are in rain too, and the more are
    // needed.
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
        (1 - now.smoothed) * square(scintillation_db / 2 * scintillation_growth(now.depth_db)) +
        square(least_wander * (now.depth_db - least_depth_db)) * count * now.step_s;
    const double seen_db2 = d_sum_db2 / count - square(d_sum_db / count) + square(rounding_db) / 3;
    return seen_db2 < std::max(least_db2, 1.5 * d_dry_noise_db2);
}

bool level_floor::add(const reading& now, double rounding_db)
{
    if (std::abs(now.level_db - d_flat_db) > near_db)
        d_flat_db = unknown;
    if (now.level_db < d_floor_db - near_db)
        d_floor_db = unknown;
    d_highest_db = std::max(d_highest_db, now.level_db);
    if (flat(now, rounding_db)) {
        const double count = d_window_db.size();
        d_flat_s = std::isnan(d_flat_db) ? count * now.step_s : d_flat_s + now.step_s;
        d_flat_db = std::fmin(d_flat_db, d_sum_db / count);
        // A shower's peak can be flat for one span, but hardly for two. A level
        // that has never been higher may be flat for any reason.
        if (d_flat_s >= 2 * window_s && d_highest_db > d_flat_db + in_fade_db) {
            if (!(std::abs(d_floor_db - d_flat_db) < near_db))
                d_clear_db = now.level_db - share_db(now.level_db) + now.depth_db;
            d_floor_db = d_flat_db;
        }
    }
    return now.level_db < std::fmax(d_flat_db, d_floor_db) + near_db;
}

double level_floor::share_db(double level_db) const
{
    const auto signal = [&](double of_db) { return 1 - from_db(d_floor_db - of_db); };
    return std::isnan(d_floor_db)
               ? 0
               : to_db(signal(d_clear_db) / signal(std::max(level_db, d_floor_db + near_db)));
}

} // namespace gr::kaisac
