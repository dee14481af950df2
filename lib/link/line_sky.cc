// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_sky.h"

namespace gr::kaisac
{

namespace
{
constexpr double trail_s = 6;
constexpr double ending_db = 3;      // no rain takes this from one reading to the next
constexpr double longest_gap_s = 60; // after that the weather may have done anything
constexpr double faded_out_db = 25;  // a line that ends this weak has sunk in the noise
} // namespace

void fade_trail::add(double time_s, double fade_db, double clear_db)
{
    // A line's end looks like a sudden fade, and only one that lasts is real.
    if (!empty() && time_s - last_s() < trail_s && fade_db > last_fade_db() + ending_db)
        return;
    d_clear_db = clear_db;
    d_points.push_back({time_s, fade_db});
    while (time_s - first_s() > trail_s)
        d_points.pop_front();
}

// Through the medians of its halves, so that no single reading counts.
fade_trail::trend fade_trail::fit() const
{
    std::vector<double> fades_db;
    for (const point& one : d_points)
        fades_db.push_back(one.fade_db);
    if (fades_db.size() < least_readings)
        return {d_points.back(), 0};
    const auto middle = fades_db.begin() + fades_db.size() / 2;
    const double earlier_db = median(fades_db.begin(), middle),
                 later_db = median(middle, fades_db.end());
    const double half_s = (last_s() - first_s()) / 2;
    return {{last_s() - half_s / 2, later_db}, (later_db - earlier_db) / half_s};
}

double fade_trail::gain_db(const fade_trail& next) const
{
    const double gap_s = next.first_s() - last_s();
    if (gap_s > longest_gap_s || d_clear_db - last_fade_db() < faded_out_db)
        return 0;
    const trend before = fit(), after = next.fit();
    const double apart_s = after.middle.time_s - before.middle.time_s;
    const double doubt_db = fade_slope_db_s * std::max(gap_s, trail_s / 2);
    const double clear_db = std::min(before.middle.fade_db, 0.0); // it lags after a start in rain
    // Either line's slope may have held between them.
    const auto [least_db_s, most_db_s] = std::minmax(before.slope_db_s, after.slope_db_s);
    const double least_db =
        std::max(before.middle.fade_db + least_db_s * std::min(apart_s, 2 * trail_s), clear_db) -
        doubt_db;
    const double most_db =
        std::max(before.middle.fade_db + most_db_s * apart_s, clear_db) + doubt_db;
    const double seeming_db = after.middle.fade_db;
    return seeming_db > least_db - scintillation_db && seeming_db < most_db + scintillation_db
               ? 0
               : most_db - seeming_db;
}

} // namespace gr::kaisac
