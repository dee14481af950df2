// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

//! The last seconds of a carrier's fade, from which the carrier that replaces it can go on.
class fade_trail
{
public:
    struct point {
        double time_s, fade_db; //!< A reading's time and fade.
    };

    //! `clear_db` is the level, as it is read, that would be no fade.
    void add(const point& now, double clear_db)
    {
        // A carrier's end looks like a sudden fade, and only one that lasts is real.
        if (!empty() && now.time_s - last().time_s < trail_s &&
            now.fade_db > last().fade_db + ending_db)
            return;
        d_clear_db = clear_db;
        d_points.push_back(now);
        while (span_s() > trail_s)
            d_points.pop_front();
    }
    bool empty() const { return d_points.empty(); }
    const point& last() const { return d_points.back(); }
    bool shows_slope() const { return span_s() >= trail_s / 2; }
    double clear_db() const { return d_clear_db; }

    //! How much stronger the next carrier is, whose trail counts from this one's clear sky. It is 0
    //! if the next can be the same carrier at another frequency.
    double gain_db(const fade_trail& next) const
    {
        const double gap_s = next.d_points.front().time_s - last().time_s;
        if (gap_s > weather_memory_s || d_clear_db - last().fade_db < faded_out_db)
            return 0;
        const auto [before, before_db_s] = fit();
        const auto [after, after_db_s] = next.fit();
        const double apart_s = after.time_s - before.time_s;
        const double doubt_db = fade_slope_db_s * std::max(gap_s, trail_s / 2);
        const double clear_db = std::min(before.fade_db, 0.0); // It lags after a start in rain.
        // Either carrier's slope may have held between them.
        const auto [least_db_s, most_db_s] = std::minmax(before_db_s, after_db_s);
        const double least_db =
            std::max(before.fade_db + least_db_s * std::min(apart_s, 2 * trail_s), clear_db) -
            doubt_db;
        const double most_db = std::max(before.fade_db + most_db_s * apart_s, clear_db) + doubt_db;
        const bool fits = after.fade_db > least_db - scintillation_db &&
                          after.fade_db < most_db + scintillation_db;
        return fits ? 0 : most_db - after.fade_db;
    }

private:
    static constexpr double trail_s = 6;       // This is long enough to show a slope.
    static constexpr double ending_db = 3;     // No rain takes this from one reading to the next.
    static constexpr double faded_out_db = 25; // A carrier that ends this weak sank in the noise.

    double span_s() const { return last().time_s - d_points.front().time_s; }

    // Returns a point and a slope, through the medians of the halves so that no one reading counts.
    std::pair<point, double> fit() const
    {
        std::vector<double> fades_db;
        for (const point& one : d_points)
            fades_db.push_back(one.fade_db);
        if (fades_db.size() < least_readings)
            return {last(), 0};
        const auto middle = fades_db.begin() + fades_db.size() / 2;
        const double later_db = median(middle, fades_db.end());
        return {{last().time_s - span_s() / 4, later_db},
                (later_db - median(fades_db.begin(), middle)) / (span_s() / 2)};
    }

    std::deque<point> d_points;  // The readings, the oldest first.
    double d_clear_db = unknown; // The level that was no fade at the last of them.
};

} // namespace gr::kaisac
