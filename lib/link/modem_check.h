// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "input_check.h"
#include "reading_interval.h"

namespace gr::kaisac
{

//! An improvement that the modem reports is accepted at this rate, per second of reports.
constexpr double recovery_db_s = 0.2;
//! A report that is this many sigmas below the expected Es/N0 takes effect immediately.
constexpr double outlier_sigmas = 4;

//! The result of checking the modem in one epoch. Losses are relative to the initial Es/N0 setting.
struct modem_state {
    input_health health = input_health::none; //!< The modem's health.
    //! Whether a report arrived in this epoch, and whether one arrived recently.
    bool is_new = false, is_fresh = false;
    //! Whether the health `floor` (the bottom of the modem's range) was inferred from constant
    //! readings, rather than reported by the modem.
    bool floor_inferred = false;
    //! Whether the last report changed by more than one unit of its last digit.
    bool moved = false;
    //! Whether an old gain step or a wrong clear-sky level has just been discarded.
    bool forgot = false;
    //! The last reported Es/N0, with the transmitter's back-off added. An upward jump is included
    //! only gradually, at `recovery_db_s`.
    double level_db = unknown;
    double digit_db = 0, step_s = 0; //!< The reports' resolution, and their usual interval.
    //! The last reported loss, plus the most that rounding could hide.
    fade_belief reported{unknown, 0};
    fade_forecast loss;     //!< The loss's forecast; unknown unless the modem is usable.
    bool jumped_up = false; //!< Whether part of an upward jump is still left out of `level_db`.
    //! The loss is split in two. `clear_loss_db` is how far the modem's clear-sky Es/N0 is below
    //! the setting, and `depth_db` is the fade below that clear-sky Es/N0.
    double clear_loss_db = 0, depth_db = 0;
    double phase_noise_deg = unknown; //!< The link's phase noise in the last report.
};

//! Checks a modem's reports, and forecasts its Es/N0 in the same way as a beacon's level.
class modem_check
{
public:
    explicit modem_check(double esn0_db) : d_esn0_db(esn0_db) {}

    //! `back_off_db` is the transmitter's back-off for the modulation in this epoch's report.
    modem_state process(const epoch& now, double back_off_db, double ahead_s)
    {
        d_state.forgot = false;
        if ((d_state.is_new = now.reports > 0))
            add(now, now.esn0_db + back_off_db, ahead_s);
        modem_state state = d_state;
        state.is_fresh =
            d_interval.age_s(now.time_s) <= std::max(fresh_steps * state.step_s, untimed_delay_s);
        if (!state.is_fresh)
            state.phase_noise_deg = unknown;
        // The health stays `unlocked` or `floor` however long the modem is silent. See property 1
        // in docs/explanation/input-faults.md.
        if (!state.is_fresh && (usable(state.health) || state.health == input_health::frozen))
            state.health = input_health::stale;
        if (!usable(state.health))
            return state;
        // An improving trend is extrapolated only until the next report is due. See property 1 in
        // docs/explanation/input-faults.md.
        const fade_forecast loss = forecast(now.time_s, ahead_s);
        if (d_interval.age_s(now.time_s) <= state.step_s)
            d_due_loss_db = loss.at[0].mean_db;
        state.loss = loss.plus(std::max(d_due_loss_db - loss.at[0].mean_db, 0.0));
        return state;
    }

private:
    // A modem's Es/N0 estimate has 0.2 to 0.5 dB of noise, so `usual_noise_db` is the initial
    // guess. A modem with hardly any noise is assumed to average up to 16 reports, and so to lag
    // behind the link by up to `longest_lag_s`.
    static constexpr double usual_noise_db = 0.3, least_noise_db = 0.05, longest_lag_s = 8;
    // The modem is stale after this many report intervals, which tolerates two lost reports in a
    // row.
    static constexpr double fresh_steps = 3.5;
    // A modem's Es/N0 estimate may stop falling at a value below this. Some tuners stop near 3 dB.
    static constexpr double highest_floor_db = 5;

    double noise_db2() const
    {
        return std::isinf(d_measured_s) ? square(usual_noise_db)
                                        : d_forecaster.noise_db2() + square(least_noise_db);
    }
    // `least_noise_db` already allows for rounding to 0.1 dB, so only the excess is returned.
    double rounding_db() const
    {
        return std::max(d_check.still().rounding_db() - least_noise_db, 0.0);
    }
    // Returns the fraction of the scintillation that the modem averages away. It is 0 for reports
    // that are further apart than any modem's averaging time.
    double smoothed() const
    {
        return std::max(1 - d_forecaster.noise_db2() / square(scintillation_db), 0.0) *
               std::max(1 - d_state.step_s / (2 * longest_lag_s), 0.0);
    }

    void add(const epoch& now, double esn0_db, double ahead_s)
    {
        d_interval.add(now.time_s);
        const double step_s = d_state.step_s = d_interval.step_s(now.epoch_s);
        d_state.phase_noise_deg = now.phase_noise_deg;
        if (std::isnan(esn0_db)) {
            d_state.health = input_health::unlocked;
            return;
        }
        const double time_s = now.time_s - std::fmax(now.report_age_s, 0);
        const checked_reading checked =
            d_check.add({time_s, esn0_db, step_s, noise_db2(), now.modem_health,
                         now.esn0_db < highest_floor_db, smoothed()});
        d_state.health = checked.health;
        d_state.floor_inferred = now.modem_health != input_health::floor;
        d_state.forgot = checked.forgot;
        d_state.jumped_up = d_check.steps().total_db() > 0;
        d_state.moved = d_check.still().moved();
        d_state.digit_db = d_check.still().digit_db();
        if (checked.health != input_health::frozen) {
            const double loss_db = d_esn0_db - checked.level_db;
            const fade_belief expected =
                std::isinf(d_measured_s)
                    ? fade_belief{loss_db, 0}
                    : d_forecaster.forecast(std::max(time_s, d_measured_s), 0).at[0];
            const double limit_db = outlier_sigmas * std::sqrt(expected.variance_db2 + noise_db2());
            d_outlier_loss_db = loss_db - expected.mean_db > limit_db ? loss_db : unknown;
            d_state.level_db = checked.level_db + checked.floor_share_db;
            d_state.depth_db = checked.loss.fade_db;
            d_state.clear_loss_db = loss_db - d_state.depth_db;
            restart_at_jump(d_forecaster, checked);
            d_forecaster.add(time_s, {loss_db, square(least_noise_db)}, d_state.depth_db, step_s,
                             ahead_s + step_s / 2);
            d_measured_s = std::max(d_measured_s, time_s);
        }
        d_state.reported = {d_esn0_db - esn0_db + rounding_db(), noise_db2()};
    }

    fade_forecast forecast(double time_s, double ahead_s)
    {
        const double lag_s = smoothed() * longest_lag_s * std::min(d_state.step_s, 1.0);
        const fade_forecast loss =
            d_forecaster.forecast(std::max(time_s, d_measured_s), ahead_s + lag_s);
        // Scintillation grows in rain. A modem that averages its reports hides this growth, but the
        // link still suffers it, so it is added to the variance.
        const double hidden_db2 = smoothed() * square(scintillation_db) *
                                  (square(scintillation_growth(d_state.depth_db)) - 1);
        return loss.plus(std::fmax(d_outlier_loss_db - loss.at[0].mean_db, 0) + rounding_db(),
                         hidden_db2);
    }

    double d_esn0_db;                                      // The Es/N0 that counts as zero loss.
    input_check d_check{baseline(unknown), recovery_db_s}; // The same check as for a beacon.
    fade_forecaster d_forecaster{usual_noise_db};          // Forecasts the loss.
    reading_interval d_interval;                           // The time between reports.
    modem_state d_state;                                   // The state at the last report.
    double d_measured_s = -INFINITY;    // The measurement time of the forecaster's newest report.
    double d_due_loss_db = 0;           // The forecast loss when the next report became due.
    double d_outlier_loss_db = unknown; // The last report's loss, if it was an outlier.
};

} // namespace gr::kaisac
