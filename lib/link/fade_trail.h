// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

//! Stores the last few seconds of a carrier's fade. If the tracker switches to another carrier, the
//! two carriers' histories are compared to find how much stronger the new one is. The fade can then
//! be measured across the switch without a false step.
class fade_trail
{
public:
    struct point {
        double time_s, fade_db; //!< A reading's time and fade.
    };

    //! `clear_db` is the received level that corresponds to zero fade.
    void add(const point& now, double clear_db)
    {
        // Ignore a sudden drop for up to `trail_s`, since the carrier may be switching off. If it
        // were stored as a fade, the next carrier would appear to start in deep rain.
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

    //! Returns how many dB stronger the tracker's new carrier is than the old one. `next` holds the
    //! new carrier's readings, and this object holds the old carrier's readings.
    //!
    //! Returns 0 if a change in the rain could explain the difference, because the new carrier may
    //! then be the same beacon on another frequency.
    double gain_db(const fade_trail& next) const
    {
        const double gap_s = next.d_points.front().time_s - last().time_s;
        if (gap_s > weather_memory_s || d_clear_db - last().fade_db < faded_out_db)
            return 0;
        const auto [before, before_db_s] = fit();
        const auto [after, after_db_s] = next.fit();
        const double apart_s = after.time_s - before.time_s;
        const double doubt_db = fade_slope_db_s * std::max(gap_s, trail_s / 2);
        // `clear_db` is the least fade that the extrapolation below may give, which is normally 0.
        // If the old carrier was above its clear-sky level, its negative fade is the limit instead.
        const double clear_db = std::min(before.fade_db, 0.0);
        // Extrapolate the old carrier's fade to the time of the new carrier's readings. The slopes
        // measured on the two carriers give a lower and an upper bound.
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
    // The length of the history, which is enough to measure a slope.
    static constexpr double trail_s = 6;
    // A drop this large in one reading is too fast for rain, so the carrier may be switching off.
    static constexpr double ending_db = 3;
    // A carrier that was last seen below this C/N0, in dB-Hz, is taken to have faded into noise.
    static constexpr double faded_out_db = 25;

    double span_s() const { return last().time_s - d_points.front().time_s; }

    // Fits a straight line through the medians of the older and the newer half of the readings.
    // Returns a point on that line, and its slope. Using medians keeps one bad reading from
    // affecting the fit.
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
    double d_clear_db = unknown; // The clear-sky level at the last reading.
};

} // namespace gr::kaisac
