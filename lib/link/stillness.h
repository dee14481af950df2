// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "reading.h"
#include "scintillation.h"

#include <utility>

namespace gr::kaisac
{

/*!
 * Detects a frozen input, meaning one that has stayed constant for far longer than it usually does.
 * It also detects the upper limit (ceiling) of the input's range.
 *
 * The class measures runs of readings that are equal, or that differ by one or two units of the
 * last digit. Noise ends such runs at random, so the longest of n runs is about ln(n) times their
 * mean length. The longest run so far therefore gives a length that a healthy input will not reach
 * by chance.
 */
class stillness
{
public:
    //! Returns `good`, `ceiling` or `frozen`.
    input_health add(const reading& now)
    {
        const double change_db = std::abs(now.level_db - std::exchange(d_last_db, now.level_db));
        if (change_db > 0)
            d_digit_db = std::min({change_db, d_digit_db * (1 + 1 / memory_readings), 1.0});
        watch_top(now.time_s, now.level_db, change_db != 0);
        if (d_frozen) {
            // A single different reading does not end the frozen state. It takes two close
            // together.
            const bool left = !d_held.takes(now.level_db, d_held_width_db);
            d_frozen = !(left && d_since_move < least_readings);
            d_since_move = left ? 0 : d_since_move + 1;
        }
        for (int digits = 0; digits < int(d_runs.size()); digits++)
            extend(digits, now);
        if (d_frozen)
            return input_health::frozen;
        d_stays.add(change_db == 0, memory_readings);
        d_spans.add(moved(), memory_readings);
        if (change_db > 0)
            d_move_db.add(std::min(change_db, 1.0), memory_readings);
        if (is_ceiling(now.level_db, 0))
            return input_health::ceiling;
        if (d_runs[0].reversals >= least_readings)
            d_repeats.add(change_db == 0, memory_readings);
        return input_health::good;
    }

    //! Whether the last reading did more than flicker in its last digit.
    bool moved() const { return d_runs[1].count == 1; }
    double digit_db() const { return d_digit_db; }
    //! Returns the largest error that rounding can hide. Noise reduces this error, because it
    //! dithers the readings across several values.
    double rounding_db() const { return d_digit_db / 2 * d_repeats.value; }

private:
    // An input is frozen when a run of equal readings is this many times the mean length of such
    // runs. That happens by chance once in 10^8 runs, since exp(-18) is about 1e-8.
    static constexpr double chance_exponent = 18;
    // The statistics cover this many readings. At one reading a minute, they then include calm
    // nights, when a healthy level changes least.
    static constexpr double memory_readings = 5000;
    // The input is taken to be clipped if this fraction of its readings equal its highest value.
    // Noise alone puts far fewer readings there.
    static constexpr double ceiling_share = 0.2;
    static constexpr double coarse_db = 0.25; // Rounding this coarse can hide scintillation.

    struct run {
        // The current run's range and length.
        double low_db = INFINITY, high_db = -INFINITY, count = 0;
        double longest = 0; // The length of the longest recent healthy run.
        // How often the input has left a run upward after leaving the previous run downward, or the
        // reverse. Noise causes such reversals, whereas a trend does not.
        double reversals = 0;
        bool rose = false; // Whether the last run ended upward.

        bool takes(double level_db, double width_db)
        {
            if (std::max(high_db, level_db) - std::min(low_db, level_db) > width_db)
                return false;
            low_db = std::min(low_db, level_db);
            high_db = std::max(high_db, level_db);
            count++;
            return true;
        }
        double limit() const
        {
            return reversals < least_readings
                       ? INFINITY
                       : std::max<double>((longest + 1) * chance_exponent / std::log(reversals),
                                          least_readings);
        }
    };

    //! Returns whether a healthy input's noise would carry it out of a range that is `digits` units
    //! of the last digit wide. See property 2 in docs/explanation/input-faults.md.
    bool must_leave(int digits, double step_s) const
    {
        // A coarsely rounded input can stay constant for days, unless its noise spans several
        // rounding steps. For readings that are far apart, the test accepts only a narrower range.
        // Their changes come mostly from the weather, and stop when the weather is calm.
        const bool fast = step_s < scintillation_mean_s;
        const bool coarse = d_stays.value > 0.45 && d_move_db.value > coarse_db;
        const bool spans = fast && d_spans.value > 0.05 && d_move_db.value < 2 * d_digit_db;
        const double change_db = d_move_db.value * (1 - d_stays.value);
        return (!coarse || spans) &&
               digits * d_digit_db <= std::min(change_db * (fast ? 4 : 1), coarse_db);
    }

    void extend(int digits, const reading& now)
    {
        run& one = d_runs[digits];
        const bool at_ceiling = is_ceiling(one.high_db, one.count + 1);
        if (one.takes(now.level_db, (digits + 0.5) * d_digit_db)) {
            // Scintillation is slow, so closely spaced readings are alike. Besides having `limit()`
            // readings, the run must therefore last `limit()` seconds, or a minute if that is less.
            if (!d_frozen && !at_ceiling && one.count >= least_readings &&
                one.count >= one.limit() &&
                one.count * now.step_s >= std::min(one.limit(), weather_memory_s) &&
                must_leave(digits, now.step_s)) {
                d_frozen = true;
                d_held = one;
                d_held_width_db =
                    (std::max<int>(digits, must_leave(1, now.step_s)) + 0.5) * d_digit_db;
                d_since_move = least_readings;
            }
            return;
        }
        // A run of less than twice `limit()` may have been healthy, so it updates `longest`. A
        // longer run was a fault, and is ignored.
        if (!at_ceiling && (one.count < one.longest || one.count < 2 * one.limit())) {
            const double keep = 1 - std::min(one.count / memory_readings, 0.5);
            one.longest = std::max(one.longest * keep, one.count);
            one.reversals *= keep;
        }
        const bool rose = now.level_db > one.high_db;
        one = {now.level_db, now.level_db, 1, one.longest, one.reversals + (rose != one.rose),
               rose};
    }

    void watch_top(double time_s, double level_db, bool changed)
    {
        // A reading above the detected upper limit cancels that limit. The reading may be a fault,
        // so the limit is restored after `long_steady_s` without another such reading. See property
        // 3 in docs/explanation/input-faults.md.
        d_ceiling = d_top.is_ceiling ? d_top : d_ceiling;
        d_above_ceiling_s = level_db > d_ceiling.level_db ? time_s : d_above_ceiling_s;
        if (time_s - d_above_ceiling_s > long_steady_s)
            d_top = d_ceiling;
        if (level_db > d_top.level_db)
            d_top = {level_db};
        d_top.readings++;
        d_top.hits += level_db == d_top.level_db;
        d_top.visits += level_db == d_top.level_db && changed;
        d_top.is_ceiling |=
            d_top.visits > 1 &&
            d_top.hits >= std::max<double>(ceiling_share * d_top.readings, least_readings);
    }

    //! Returns whether `level_db` is an upper limit that was first seen more than `count` readings
    //! ago.
    bool is_ceiling(double level_db, double count) const
    {
        return d_top.is_ceiling && level_db == d_top.level_db && d_top.readings > count;
    }

    struct top {
        double level_db = -INFINITY; // The highest reading.
        // The number of readings since `level_db` first occurred, and how many of them equal it.
        double readings = 0, hits = 0;
        double visits = 0;       // How often the input has changed to this level.
        bool is_ceiling = false; // Whether so many readings equal it that it is an upper limit.
    };
    top d_top, d_ceiling;         // The current maximum, and the last one that was an upper limit.
    double d_above_ceiling_s = 0; // When a reading last exceeded `d_ceiling`.
    double d_last_db = unknown;   // The last reading.
    // The input's resolution, which is its smallest change. Whole decibels are the coarsest in use.
    double d_digit_db = 1;
    // The fraction of readings that equal the previous one. `d_repeats` leaves out the readings at
    // the input's upper limit.
    running_mean d_stays, d_repeats;
    // The mean size of a non-zero change, and the fraction of readings for which `moved` is true.
    running_mean d_move_db, d_spans;
    std::array<run, 3> d_runs; // The runs that span 0, 1 and 2 units of the last digit.
    bool d_frozen = false;     // Whether the input is frozen.
    run d_held;                // The run that caused the frozen state.
    // The width of the range that the input must leave to end the frozen state.
    double d_held_width_db = 0;
    int64_t d_since_move = 0; // The number of readings since the input was last outside that range.
};

} // namespace gr::kaisac
