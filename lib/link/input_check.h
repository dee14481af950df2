// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseline.h"
#include "fade_forecaster.h"
#include "level_floor.h"
#include "level_steps.h"
#include "stillness.h"

namespace gr::kaisac
{

//! The result of checking one reading.
struct checked_reading {
    //! The check sets this to `good`, `frozen`, `ceiling` (the reading is at the top of the input's
    //! range) or `floor` (it is at the bottom).
    input_health health = input_health::none;
    //! How far the level is below the clear-sky level. If the health is `floor`, the true loss may
    //! be larger. If the health is `frozen`, the loss is not set.
    level_loss loss{};
    //! The level, corrected for the receiver's noise floor and for sudden steps in its gain.
    double level_db = unknown;
    //! How many dB were subtracted from the level to remove the receiver's noise.
    double floor_share_db = 0;
    bool fell = false, rose = false; //!< Whether the level has just jumped down, or up.
    //! Whether the check has just cleared the effects of a past fault: it stopped subtracting a
    //! receiver gain step from the level, or reset a clear-sky level that was too high.
    bool forgot = false;
};

//! Checks the health of a single input, using only that input's own readings. The input is either a
//! beacon carrier's level or a modem's Es/N0.
class input_check
{
public:
    //! `recovery_db_s` sets how an upward jump of the input is handled. For a modem's Es/N0, it is
    //! the rate in dB/s at which the jump is accepted. For a beacon it is 0: the jump is then
    //! attributed to the receiver's gain, and is subtracted from later readings.
    explicit input_check(const baseline& sky, double recovery_db_s = 0)
        : d_sky(sky), d_recovery_db_s(recovery_db_s)
    {
    }

    checked_reading add(const reading& now)
    {
        checked_reading result{d_health = health_of(now)};
        if (d_health == input_health::frozen)
            return result;
        double since_s = now.time_s - std::exchange(d_last_s, now.time_s);
        if (d_recovery_db_s > 0) {
            since_s = std::clamp(since_s, 0.0, now.step_s);
            d_steps.forget_loss();
            d_steps.release(d_recovery_db_s * now.step_s);
        }
        const double range_gain_db =
            std::exchange(d_spreading_db, now.spreadings_db[0]) - now.spreadings_db[0];
        const double rain_db_s = fastest_rain_db_s(d_loss.fade_db), limit_db = d_jumps.limit_db();
        const double explained_db = std::isnan(range_gain_db) ? 0 : range_gain_db;
        if (const auto jump =
                d_jumps.add(now.level_db, since_s, rain_db_s, now.noise_db2, explained_db)) {
            d_steps.add(now, *jump, limit_db, d_loss.fade_db);
            if (std::abs(now.level_db - d_normal_db) < in_fade_db)
                d_floor.disprove(now.level_db - jump->rise_db);
            d_steady = {};
            d_jumped_s = now.time_s;
        } else {
            d_steps.add(now, d_loss.fade_db + d_loss.clear_sky_drop_db);
            result.forgot = forget_faults(now, std::fmin(since_s, now.step_s));
        }
        result.floor_share_db = d_floor.share_db(now.level_db);
        result.level_db = now.level_db - result.floor_share_db - d_steps.total_db();
        result.loss = d_loss = d_sky.measure(now, result.level_db);
        d_normal_db = result.level_db + d_loss.under_normal_db;

        const double steady_db = now.level_db - d_steps.total_db();
        const double rise_db = steady_db - std::exchange(d_last_db, steady_db);
        result.fell = rise_db < std::min(explained_db, 0.0) - limit_db;
        result.rose = rise_db > std::max(explained_db, 0.0) +
                                    std::max(limit_db, result.forgot ? 0 : rain_db_s * since_s);
        return result;
    }

    const baseline& sky() const { return d_sky; }
    const level_steps& steps() const { return d_steps; }
    const stillness& still() const { return d_still; }

private:
    // The smallest change that counts as a jump. It exceeds the 1 dB by which a level flickers when
    // it is rounded to whole decibels.
    static constexpr double least_jump_db = 1.5;

    input_health health_of(const reading& now)
    {
        const input_health health = d_still.add(now);
        if (now.flagged == input_health::ceiling || now.flagged == input_health::floor)
            return now.flagged;
        const double depth_db =
            std::min(d_loss.fade_db, d_loss.under_normal_db - d_steps.recent_db());
        const bool on_floor = health == input_health::frozen
                                  ? d_health == input_health::floor
                                  : d_floor.add(now, depth_db, d_still.rounding_db());
        return on_floor ? input_health::floor : health;
    }

    // Clears the effects of past faults once the level has been steady at its long-term dry-weather
    // value. Steps in the receiver's gain are no longer subtracted, and a clear-sky level that a
    // fault had raised is reset. Returns whether anything was cleared. See property 3 in
    // docs/explanation/input-faults.md.
    bool forget_faults(const reading& now, double since_s)
    {
        d_steady.mean_db.add(now.level_db,
                             std::max<double>(short_steady_s / 3 / now.step_s, least_readings));
        const double mean_db = d_steady.mean_db.value;
        d_steady.low_db = std::min(d_steady.low_db, mean_db);
        d_steady.high_db = std::max(d_steady.high_db, mean_db);
        if (d_steady.high_db - d_steady.low_db > near_db)
            d_steady = {d_steady.mean_db};
        // The smoothed level is still settling at the start of a steady period, which inflates its
        // range. Restart the range (`low_db` to `high_db`) once, after `short_steady_s`.
        if (d_steady.lasted_s < short_steady_s && d_steady.lasted_s + since_s >= short_steady_s)
            d_steady.low_db = d_steady.high_db = mean_db;
        const bool is_long = (d_steady.lasted_s += since_s) > long_steady_s;
        const bool after_jump =
            d_steady.lasted_s > short_steady_s && now.time_s - d_jumped_s < 2 * short_steady_s;
        // If the uncorrected level (`mean_db`) is back at its dry-weather value, the receiver's
        // gain must be back to normal, so stop correcting for it. The dry-weather value can be the
        // long-term one or, to allow for drift, the one from the last steady period.
        const auto lies_at = [&](double dry_db) {
            return mean_db < dry_db + near_db / 2 &&
                   mean_db > dry_db - std::min(d_steps.total_db() / 3, in_fade_db);
        };
        bool forgot = (after_jump || (is_long && d_steps.recent_db() > 0)) &&
                      d_steps.total_db() > 0 &&
                      (lies_at(d_normal_db) || lies_at(d_steady_level_db));
        if (forgot)
            d_steps.release(d_steps.total_db());
        if (is_long || (!d_sky.has_normal() && d_steady.lasted_s > short_steady_s)) {
            const double level_db = mean_db - d_steps.total_db();
            d_steady_level_db =
                std::abs(d_normal_db - level_db) < in_fade_db ? level_db : d_steady_level_db;
            forgot |= d_sky.rest(d_normal_db - level_db,
                                 std::exchange(d_steady, {d_steady.mean_db}).lasted_s);
        }
        if (forgot)
            d_floor = {};
        return forgot;
    }

    stillness d_still;   // Detects a frozen input, and clipping at the top of its range.
    level_floor d_floor; // Detects the lower limit of the input's range.
    // Detects jumps: changes of the level that are too large for noise and too fast for rain.
    jump_detector d_jumps{least_jump_db};
    // Decides whether each jump is a step in the receiver's gain, or a real change of the signal.
    level_steps d_steps;
    baseline d_sky; // Measures the loss from the clear-sky level.
    // The rate, in dB/s, at which an upward jump of a modem's Es/N0 is accepted as real. For a
    // beacon the rate is 0, because such a jump is attributed to the receiver's gain.
    double d_recovery_db_s;
    input_health d_health = input_health::none; // The health at the last reading.
    // How far the last accepted reading was below the clear-sky level. A reading is accepted unless
    // the input is frozen (stuck at one value).
    level_loss d_loss;
    // The time of the last accepted reading, and its level without the receiver's gain steps.
    double d_last_s = unknown, d_last_db = unknown;
    // `d_spreading_db` is the extra free-space loss due to the satellite's distance, at the last
    // accepted reading. `d_normal_db` is the input's long-term level in dry weather.
    double d_spreading_db = unknown, d_normal_db = unknown;
    double d_jumped_s = -INFINITY; // When the level last jumped.
    // The mean level in the last steady period of dry weather, without the receiver's gain steps.
    double d_steady_level_db = unknown;
    // The current steady period, in which the smoothed level has varied by at most 1 dB.
    struct steady_period {
        running_mean mean_db{};                        // The smoothed level.
        double low_db = INFINITY, high_db = -INFINITY; // The range of the smoothed level.
        double lasted_s = 0;                           // The period's duration, excluding gaps.
    } d_steady;
};

//! Restarts the forecaster if the level has jumped.
inline void restart_at_jump(fade_forecaster& forecaster, const checked_reading& checked)
{
    if (checked.fell || checked.rose)
        forecaster.restart(checked.fell);
}

} // namespace gr::kaisac
