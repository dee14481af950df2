// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "input_check.h"
#include "reading_interval.h"

namespace gr::kaisac
{

//! When the modem reports a sudden improvement, the estimate follows at this rate, in dB/s.
constexpr double recovery_db_s = 0.2;
//! A report that is this many sigmas below the expected Es/N0 takes effect immediately.
constexpr double outlier_sigmas = 4;

//! The result of checking the modem in one epoch. A "loss" here is a drop in Es/N0, in dB below the
//! value that the setting `esn0_db` had at start-up.
struct modem_state {
    input_health health = input_health::none; //!< Whether the reports are usable, and if not, why.
    //! Whether a report arrived in this epoch, and whether one arrived recently.
    bool is_new = false, is_fresh = false;
    //! How the health `floor` (the Es/N0 is at the bottom of the modem's range) was found. This is
    //! true if it was inferred from constant readings, and false if the modem reported it.
    bool floor_inferred = false;
    //! Whether the reported Es/N0 has just changed by more than its resolution, `digit_db`.
    bool moved = false;
    //! Whether the check has just discarded something that it learned during a fault, such as too
    //! high a clear-sky level. `input_attenuation` may then reset its own dry-weather baseline too.
    bool forgot = false;
    //! The last reported Es/N0, with the transmitter's back-off added. An upward jump is included
    //! only gradually, at `recovery_db_s`.
    double level_db = unknown;
    double digit_db = 0, step_s = 0; //!< The reports' resolution, and their usual interval.
    //! How far the last reported Es/N0 was below the setting `esn0_db`. `reported.mean_db` includes
    //! an allowance for rounding, and `reported.variance_db2` is the variance of the report's
    //! noise.
    fade_belief reported{unknown, 0};
    fade_forecast loss; //!< The forecast drop in Es/N0; NaN unless the modem is usable.
    //! Whether a sudden rise of the reported Es/N0 has not yet been fully accepted. Such a rise is
    //! accepted gradually, at `recovery_db_s`.
    bool jumped_up = false;
    //! The two parts of the loss. `clear_loss_db` is how far the modem's clear-sky Es/N0 is below
    //! the setting `esn0_db`. `depth_db` is the fade below that clear-sky Es/N0.
    double clear_loss_db = 0, depth_db = 0;
    double phase_noise_deg = unknown; //!< The link's phase noise in the last report.
};

//! Checks a modem's reports, and forecasts its Es/N0 in the same way as a beacon's level.
class modem_check
{
public:
    explicit modem_check(double esn0_db) : d_esn0_db(esn0_db) {}

    //! Checks the epoch's modem report, if any, and forecasts the drop in Es/N0 over the next
    //! `ahead_s` seconds. `back_off_db` is the transmitter's power back-off, which is added to the
    //! reported Es/N0.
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
        // A modem that stops reporting becomes `stale`, so that the beacon alone sets the MCS.
        // However, a modem that was `unlocked` or at the bottom of its range (`floor`) stays in
        // that state, which forces the most robust MCS.
        if (!state.is_fresh && (usable(state.health) || state.health == input_health::frozen))
            state.health = input_health::stale;
        if (!usable(state.health))
            return state;
        // Once a report is overdue, the estimated loss may not fall any further. A silent modem
        // must not make the link look better (property 1 in docs/explanation/input-faults.md).
        const fade_forecast loss = forecast(now.time_s, ahead_s);
        if (d_interval.age_s(now.time_s) <= state.step_s)
            d_due_loss_db = loss.at[0].mean_db;
        state.loss = loss.plus(std::max(d_due_loss_db - loss.at[0].mean_db, 0.0));
        return state;
    }

private:
    // Assumptions about a modem's Es/N0 estimate, which typically has 0.2 to 0.5 dB of noise:
    // - `usual_noise_db` is the noise that is assumed until it has been measured.
    // - `least_noise_db` is the least noise that is ever assumed.
    // - `longest_lag_s` is the longest delay that the modem's averaging adds. The modem is assumed
    //   to average over at most 16 s, and the delay is half of that.
    static constexpr double usual_noise_db = 0.3, least_noise_db = 0.05, longest_lag_s = 8;
    // The modem is stale after this many report intervals, which tolerates two lost reports in a
    // row.
    static constexpr double fresh_steps = 3.5;
    // A modem's Es/N0 estimate can bottom out while the true Es/N0 keeps falling; some tuners do so
    // near 3 dB. Only readings below this value are suspected of that.
    static constexpr double highest_floor_db = 5;

    double noise_db2() const
    {
        return std::isinf(d_measured_s) ? square(usual_noise_db)
                                        : d_forecaster.noise_db2() + square(least_noise_db);
    }
    // Returns the reports' rounding error, less the 0.05 dB that `least_noise_db` already covers.
    double rounding_db() const
    {
        return std::max(d_check.still().rounding_db() - least_noise_db, 0.0);
    }
    // Estimates the fraction of the scintillation that the modem's averaging removes, from how much
    // less the reports vary than scintillation would. The estimate is scaled down as the report
    // interval grows. It is 0 for reports that are too far apart to share any averaged samples.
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
        // Scintillation grows in rain, but a modem that averages its reports hides the growth.
        // `hidden_db2` is the hidden variance, which is added to the forecast's variance.
        const double hidden_db2 = smoothed() * square(scintillation_db) *
                                  (square(scintillation_growth(d_state.depth_db)) - 1);
        return loss.plus(std::fmax(d_outlier_loss_db - loss.at[0].mean_db, 0) + rounding_db(),
                         hidden_db2);
    }

    double d_esn0_db; // The Es/N0 that counts as zero loss.
    // Checks the reports for jumps, frozen values and the limits of the modem's range.
    input_check d_check{baseline(unknown), recovery_db_s};
    fade_forecaster d_forecaster{usual_noise_db}; // Forecasts the Es/N0's drop below `d_esn0_db`.
    reading_interval d_interval;                  // The time between reports.
    modem_state d_state; // The result for the last report, reused in epochs without a report.
    // When the modem measured the newest Es/N0 that has been passed to `d_forecaster`.
    double d_measured_s = -INFINITY;
    // The estimated loss in the last epoch in which no report was overdue. While a report is
    // overdue, the estimate may not fall below this value.
    double d_due_loss_db = 0;
    // How far the last reported Es/N0 was below `d_esn0_db`, if it was an outlier; otherwise NaN.
    double d_outlier_loss_db = unknown;
};

} // namespace gr::kaisac
