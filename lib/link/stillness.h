// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "reading.h"
#include "scintillation.h"

#include <utility>

namespace gr::kaisac
{

/*!
 * Tells whether an input has stood still for longer than its own history allows.
 *
 * It counts runs of readings that are equal, or that differ by one or two of the last digit. Noise
 * ends runs at random, so the longest of n runs is ln(n) times their mean. That gives the length
 * which chance does not reach.
 */
class stillness
{
public:
    //! Returns good, ceiling or frozen.
    input_health add(const reading& now)
    {
        const double change_db = std::abs(now.level_db - std::exchange(d_last_db, now.level_db));
        if (change_db > 0)
            d_digit_db = std::min({change_db, d_digit_db * (1 + 1 / memory_readings), 1.0});
        watch_top(now.time_s, now.level_db, change_db != 0);
        if (d_frozen) {
            // One different reading among equal ones is not yet a movement.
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
    //! The most that rounding hides. Noise lessens it, by spreading readings over several digits.
    double rounding_db() const { return d_digit_db / 2 * d_repeats.value; }

private:
    static constexpr double chance_exponent = 18;   // Chance gives such a run once in 10^8.
    static constexpr double memory_readings = 5000; // A log of minutes then keeps its calm nights.
    static constexpr double ceiling_share = 0.2;    // The tail of noise has far fewer readings.
    static constexpr double coarse_db = 0.25;       // A step this large can hide scintillation.

    struct run {
        double low_db = INFINITY, high_db = -INFINITY, count = 0; // The run under way.
        double longest = 0;   // The longest healthy run of late.
        double reversals = 0; // How often runs ended in turn upward and downward, as noise does.
        bool rose = false;    // Whether the last run ended upward.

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

    //! Property 2: whether a healthy input would have to leave a band of this many digits.
    bool must_leave(int digits, double step_s) const
    {
        // An input that mostly repeats, and otherwise takes coarse steps, can rest for days unless
        // its noise spans several steps. Slow readings show the weather, which can become calm.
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
            // Scintillation is slow, so fast readings must also last a second each, or a minute.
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
        // A run that ended soon after the limit may have been healthy, and a longer one was not.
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
        // Property 3: readings above a ceiling disprove it only until they have long ceased.
        d_ceiling = d_top.is_ceiling ? d_top : d_ceiling;
        d_above_ceiling_s = level_db > d_ceiling.level_db ? time_s : d_above_ceiling_s;
        if (time_s - d_above_ceiling_s > long_rest_s)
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

    //! Whether a run of `count` readings that reaches this level lies at a ceiling older than it.
    bool is_ceiling(double level_db, double count) const
    {
        return d_top.is_ceiling && level_db == d_top.level_db && d_top.readings > count;
    }

    struct top {
        double level_db = -INFINITY;   // The highest reading.
        double readings = 0, hits = 0; // The readings since, and those at it.
        double visits = 0;             // The returns to it.
        bool is_ceiling = false;       // Whether readings have piled up there.
    };
    top d_top, d_ceiling;         // The present one, and the last that was a ceiling.
    double d_above_ceiling_s = 0; // When a reading was last above that ceiling.
    double d_last_db = unknown;   // The last reading.
    double d_digit_db = 1;        // The smallest change; whole dB are the coarsest in use.
    running_mean d_stays,
        d_repeats; // The share of readings that repeat: of all, and below a ceiling.
    running_mean d_move_db, d_spans; // The mean change of the others; the share that `moved`.
    std::array<run, 3> d_runs;       // The runs within 0, 1 and 2 digits.
    bool d_frozen = false;           // The verdict.
    run d_held;                      // The run that gave it.
    double d_held_width_db = 0;      // The input must leave this band to be believed again.
    int64_t d_since_move = 0;        // The readings since it last left that band.
};

} // namespace gr::kaisac
