// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseline.h"
#include "fade_forecaster.h"
#include "level_floor.h"
#include "level_steps.h"
#include "stillness.h"

namespace gr::kaisac
{

//! What the check made of a reading.
struct checked_reading {
    input_health health = input_health::none; //!< Good, ceiling, floor or frozen.
    level_loss loss{};         //!< On a floor this is the least loss, and if frozen it is not set.
    double level_db = unknown; //!< The level without the floor's power and the steps of gain.
    double floor_share_db = 0; //!< What was taken out as the floor's power.
    bool fell = false, rose = false; //!< Whether that level has just jumped.
    bool forgot = false;             //!< Whether a fault's effect has just been forgotten.
};

//! The check of one input, whether a beacon's carrier or a modem. It knows of no other input.
class input_check
{
public:
    /*!
     * A modem measures the link itself, so its jumps upward are believed in the end: by
     * `recovery_db_s` for each second of readings. A beacon has 0.
     */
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
        const double excused_db = std::isnan(range_gain_db) ? 0 : range_gain_db;
        if (const auto jump =
                d_jumps.add(now.level_db, since_s, rain_db_s, now.noise_db2, excused_db)) {
            d_steps.add(now, *jump, limit_db, d_loss.fade_db);
            if (std::abs(now.level_db - d_normal_db) < in_fade_db)
                d_floor.disprove(now.level_db - jump->rise_db);
            d_rest = {};
            d_jumped_s = now.time_s;
        } else {
            d_steps.add(now, d_loss.fade_db + d_loss.sunk_db);
            result.forgot = forget_faults(now, std::fmin(since_s, now.step_s));
        }
        result.floor_share_db = d_floor.share_db(now.level_db);
        result.level_db = now.level_db - result.floor_share_db - d_steps.total_db();
        result.loss = d_loss = d_sky.measure(now, result.level_db);
        d_normal_db = result.level_db + d_loss.under_normal_db;

        const double steady_db = now.level_db - d_steps.total_db();
        const double rise_db = steady_db - std::exchange(d_last_db, steady_db);
        result.fell = rise_db < std::min(excused_db, 0.0) - limit_db;
        result.rose = rise_db > std::max(excused_db, 0.0) +
                                    std::max(limit_db, result.forgot ? 0 : rain_db_s * since_s);
        return result;
    }

    const baseline& sky() const { return d_sky; }
    const level_steps& steps() const { return d_steps; }
    const stillness& still() const { return d_still; }

private:
    static constexpr double least_jump_db = 1.5; // This is more than the flicker of whole dB.

    input_health health_of(const reading& now)
    {
        const input_health health = d_still.add(now);
        if (now.told == input_health::ceiling || now.told == input_health::floor)
            return now.told;
        const double depth_db =
            std::min(d_loss.fade_db, d_loss.under_normal_db - d_steps.recent_db());
        const bool on_floor = health == input_health::frozen
                                  ? d_health == input_health::floor
                                  : d_floor.add(now, depth_db, d_still.rounding_db());
        return on_floor ? input_health::floor : health;
    }

    // Property 3: an input that rests at its normal level has no gain step and no raised clear sky.
    bool forget_faults(const reading& now, double since_s)
    {
        d_rest.mean_db.add(now.level_db,
                           std::max<double>(short_rest_s / 3 / now.step_s, least_readings));
        const double mean_db = d_rest.mean_db.value;
        d_rest.low_db = std::min(d_rest.low_db, mean_db);
        d_rest.high_db = std::max(d_rest.high_db, mean_db);
        if (d_rest.high_db - d_rest.low_db > near_db)
            d_rest = {d_rest.mean_db};
        // The mean lags the level. Its approach must not end the rest half an hour later.
        if (d_rest.lasted_s < short_rest_s && d_rest.lasted_s + since_s >= short_rest_s)
            d_rest.low_db = d_rest.high_db = mean_db;
        const bool is_long = (d_rest.lasted_s += since_s) > long_rest_s;
        const bool after_jump =
            d_rest.lasted_s > short_rest_s && now.time_s - d_jumped_s < 2 * short_rest_s;
        // The level may have drifted down from its normal, to where it last rested.
        const auto lies_at = [&](double dry_db) {
            return mean_db < dry_db + near_db / 2 &&
                   mean_db > dry_db - std::min(d_steps.total_db() / 3, in_fade_db);
        };
        bool forgot = (after_jump || (is_long && d_steps.recent_db() > 0)) &&
                      d_steps.total_db() > 0 && (lies_at(d_normal_db) || lies_at(d_rested_db));
        if (forgot)
            d_steps.release(d_steps.total_db());
        if (is_long || (!d_sky.has_normal() && d_rest.lasted_s > short_rest_s)) {
            const double level_db = mean_db - d_steps.total_db();
            d_rested_db = std::abs(d_normal_db - level_db) < in_fade_db ? level_db : d_rested_db;
            forgot |= d_sky.rest(d_normal_db - level_db,
                                 std::exchange(d_rest, {d_rest.mean_db}).lasted_s);
        }
        if (forgot)
            d_floor = {};
        return forgot;
    }

    stillness d_still;                          // Finds a frozen input and a ceiling.
    level_floor d_floor;                        // Finds a floor.
    jump_detector d_jumps{least_jump_db};       // Finds jumps.
    level_steps d_steps;                        // Tells which jumps are steps of gain.
    baseline d_sky;                             // Measures the level against its clear sky.
    double d_recovery_db_s;                     // See the constructor.
    input_health d_health = input_health::none; // The verdict on the last reading.
    level_loss d_loss;                          // The loss at the last reading that was not frozen.
    double d_last_s = unknown, d_last_db = unknown; // Its time, and its level without the steps.
    double d_spreading_db = unknown, d_normal_db = unknown; // Its range loss, and normal level.
    double d_jumped_s = -INFINITY;                          // When the level last jumped.
    double d_rested_db = unknown; // Where it last rested near its normal, without the steps.
    struct rest {
        running_mean mean_db{};                        // The smoothed level.
        double low_db = INFINITY, high_db = -INFINITY; // Its range during the rest.
        double lasted_s = 0;                           // The time that the readings cover.
    } d_rest; // The present stretch in which the level has stayed within `near_db`.
};

//! Makes a forecast start again if the level has jumped.
inline void restart_at_jump(fade_forecaster& forecaster, const checked_reading& checked)
{
    if (checked.fell || checked.rose)
        forecaster.restart(checked.fell);
}

} // namespace gr::kaisac
