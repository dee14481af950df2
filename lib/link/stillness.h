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
 * A run is a sequence of consecutive readings that are equal, or that stay within one or two units
 * of the last digit. Noise ends runs at random, so the longest of n runs is about ln(n) times their
 * mean length. The class estimates the mean length from the longest run so far. The input is frozen
 * when a run reaches `chance_exponent` times that mean.
 */
class stillness
{
public:
    //! Adds a reading and returns the input's health: `frozen` if the value is stuck, `ceiling` if
    //! it is clipped at the top of the input's range, and otherwise `good`.
    input_health add(const reading& now)
    {
        const double change_db = std::abs(now.level_db - std::exchange(d_last_db, now.level_db));
        if (change_db > 0)
            d_digit_db = std::min({change_db, d_digit_db * (1 + 1 / memory_readings), 1.0});
        watch_top(now.time_s, now.level_db, change_db != 0);
        if (d_frozen) {
            // The input stops being frozen when it leaves the stuck value twice in a few readings.
            // A single glitch therefore does not make a stuck input look healthy.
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

    //! Returns whether the last reading moved by more than the input's resolution, `digit_db()`.
    bool moved() const { return d_runs[1].count == 1; }
    double digit_db() const { return d_digit_db; }
    //! Returns the rounding error to allow for: half the resolution, times the fraction of readings
    //! that repeat. A noisy input seldom repeats, and its rounding errors average out.
    double rounding_db() const { return d_digit_db / 2 * d_repeats.value; }

private:
    // An input is frozen when a run of equal readings is this many times the mean length of such
    // runs. That happens by chance once in 10^8 runs, since exp(-18) is about 1e-8.
    static constexpr double chance_exponent = 18;
    // The input's normal variation is learned over this many readings, which is 3.5 days at one
    // reading a minute. The memory thus includes calm nights, so that they do not look like a
    // fault.
    static constexpr double memory_readings = 5000;
    // The input is taken to be clipped if this fraction of its readings equal its highest value.
    // Noise alone puts far fewer readings there.
    static constexpr double ceiling_share = 0.2;
    // An input whose resolution is coarser than this can round scintillation away, and so can be
    // constant while it is healthy.
    static constexpr double coarse_db = 0.25;

    // Tracks runs. A run is a sequence of consecutive readings that stay within a narrow range.
    struct run {
        // The current run's lowest value, its highest value, and its number of readings.
        double low_db = INFINITY, high_db = -INFINITY, count = 0;
        // The length of the longest recent run. Clipped or clearly frozen runs are not counted.
        double longest = 0;
        // How often the level has changed direction, from rising to falling or back. Noise causes
        // such reversals, whereas a trend does not.
        double reversals = 0;
        // Whether the previous sequence of nearly constant readings ended with a rise of the level.
        bool rose = false;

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

    //! Returns whether a healthy input would soon vary by more than `digits` times its resolution.
    //! Only then do readings that vary less than that show that the input is frozen.
    bool must_leave(int digits, double step_s) const
    {
        // An input is `coarse` if its resolution is poor and over 45 % of its readings equal the
        // previous one. Such an input can be constant for days while healthy. It is therefore never
        // declared frozen, unless its noise often exceeds its resolution (`spans`).
        const bool fast = step_s < scintillation_mean_s;
        // Clipped readings repeat too. They are left out if the readings are frequent and finely
        // rounded. In other inputs, the highest value may merely be the most common one.
        const double repeats = (fast && d_digit_db < coarse_db ? d_repeats : d_stays).value;
        const bool coarse = repeats > 0.45 && d_move_db.value > coarse_db;
        const bool spans = fast && d_spans.value > 0.05 && d_move_db.value < 2 * d_digit_db;
        const double change_db = d_move_db.value * (1 - repeats);
        // `change_db` is the mean change between readings, so a healthy input soon varies by that
        // much. With frequent readings (`fast`), noise soon gives four times as much. Infrequent
        // readings change mostly with the weather, which can stay calm for a long time. The
        // expected variation is capped at `coarse_db`, because scintillation may be no larger.
        return (!coarse || spans) &&
               digits * d_digit_db <= std::min(change_db * (fast ? 4 : 1), coarse_db);
    }

    void extend(int digits, const reading& now)
    {
        run& one = d_runs[digits];
        const bool at_ceiling = is_ceiling(one.high_db, one.count + 1);
        if (one.takes(now.level_db, (digits + 0.5) * d_digit_db)) {
            // Declare the input frozen after `limit()` nearly constant readings, which is too many
            // to be chance. Closely spaced readings are alike even when healthy, so the run must
            // also last `limit()` seconds or one minute, whichever is shorter.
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
        // A run of nearly constant readings has ended, so update `longest`. Faults must not make
        // long runs seem normal, so two kinds of run are skipped: a clipped run, and a new record
        // that is at least twice the length at which an input counts as frozen (`limit()`).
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
        // The input is taken to clip if many readings equal its highest value so far, `d_top`. A
        // single glitch with a higher value would replace `d_top`, and hide the clipping for good.
        // So save `d_top` in `d_ceiling` while it clips, and restore it once no reading has
        // exceeded it for `long_steady_s`.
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

    //! Returns whether the input clips at `level_db`. `count` is the number of latest readings that
    //! are nearly constant. The input must have reached `level_db` before those readings, or a
    //! frozen value could be mistaken for clipping.
    bool is_ceiling(double level_db, double count) const
    {
        return d_top.is_ceiling && level_db == d_top.level_db && d_top.readings > count;
    }

    struct top {
        double level_db = -INFINITY; // The highest reading.
        // The number of readings since `level_db` first occurred, and how many of them equal it.
        double readings = 0, hits = 0;
        double visits = 0;       // How often the input has changed to this level.
        bool is_ceiling = false; // Whether the input is taken to clip at `level_db`.
    };
    // The highest reading, and the last level at which the input was found to clip.
    top d_top, d_ceiling;
    double d_above_ceiling_s = 0; // When a reading last exceeded `d_ceiling`.
    double d_last_db = unknown;   // The last reading.
    // The input's resolution, estimated as its smallest change. The estimate starts at 1 dB,
    // because no input is expected to round more coarsely.
    double d_digit_db = 1;
    // Both are the fraction of readings that equal the previous reading. `d_stays` includes the
    // readings that are clipped at the top of the input's range, and `d_repeats` does not.
    running_mean d_stays, d_repeats;
    // Two statistics of the changes between readings. `d_move_db` is the mean size of the non-zero
    // changes. `d_spans` is the fraction of readings that change by more than the input's
    // resolution, which shows whether a coarsely rounded input is noisy enough to be tested.
    running_mean d_move_db, d_spans;
    // The runs of nearly constant readings, whose lengths reveal a frozen input. In element k, the
    // highest and lowest readings of a run differ by at most k times the input's resolution.
    std::array<run, 3> d_runs;
    bool d_frozen = false; // Whether the input is judged to be stuck at one value.
    run d_held;            // The nearly constant readings that led the input to be declared frozen.
    // The width of the range that the input must leave to end the frozen state.
    double d_held_width_db = 0;
    int64_t d_since_move = 0; // The number of readings since the input was last outside that range.
};

} // namespace gr::kaisac
