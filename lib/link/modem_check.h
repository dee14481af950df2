// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "input_check.h"
#include "reading_interval.h"

namespace gr::kaisac
{

//! How fast a link that a modem finds better is believed, for each second of reports.
constexpr double recovery_db_s = 0.2;
//! A report that is this many sigmas lower than expected acts at once.
constexpr double outlier_sigmas = 4;

//! What the modem says in an epoch. Losses count from the user's first Es/N0.
struct modem_state {
    input_health health = input_health::none; //!< The verdict on it.
    bool is_new = false, is_fresh = false;    //!< Whether a report came in this epoch, and of late.
    bool floor_inferred = false;      //!< Whether a floor is our verdict, and not the modem's.
    bool moved = false;               //!< Whether the last report did more than flicker.
    bool forgot = false;              //!< As in `checked_reading`.
    double level_db = unknown;        //!< The last report, without its back-off and its jumps up.
    double digit_db = 0, step_s = 0;  //!< The reports' resolution, and their usual interval.
    fade_belief reported{unknown, 0}; //!< The last report's loss, with what rounding may hide.
    fade_forecast loss;               //!< Unknown unless the modem is usable.
    bool jumped_up = false;           //!< Whether a jump upward is still being believed.
    double clear_loss_db = 0, depth_db = 0; //!< The loss in its own clear sky, and the fade since.
    double phase_noise_deg = unknown;       //!< The link's phase noise by the last report.
};

//! Checks a modem's reports, and forecasts them as a beacon's level would be.
class modem_check
{
public:
    explicit modem_check(double esn0_db) : d_esn0_db(esn0_db) {}

    //! `back_off_db` is what the modulation of this epoch's report takes from the Es/N0.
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
        // Property 1: a loss of lock and a floor outlast any silence.
        if (!state.is_fresh && (usable(state.health) || state.health == input_health::frozen))
            state.health = input_health::stale;
        if (!usable(state.health))
            return state;
        // Property 1: a recovery is followed only until the next report is due.
        const fade_forecast loss = forecast(now.time_s, ahead_s);
        if (d_interval.age_s(now.time_s) <= state.step_s)
            d_due_loss_db = loss.at[0].mean_db;
        state.loss = loss.plus(std::max(d_due_loss_db - loss.at[0].mean_db, 0.0));
        return state;
    }

private:
    // A modem's noise is 0.2 to 0.5 dB. One that shows hardly any averages up to 16 reports.
    static constexpr double usual_noise_db = 0.3, least_noise_db = 0.05, longest_lag_s = 8;
    static constexpr double fresh_steps = 3.5;    // Two reports in a row may be lost.
    static constexpr double highest_floor_db = 5; // Some tuners' estimates flatten near 3 dB.

    double noise_db2() const
    {
        return std::isinf(d_measured_s) ? square(usual_noise_db)
                                        : d_forecaster.noise_db2() + square(least_noise_db);
    }
    // The least noise covers a last digit of 0.1 dB.
    double rounding_db() const
    {
        return std::max(d_check.still().rounding_db() - least_noise_db, 0.0);
    }
    // Reports that are further apart than any averaging show all that happens between them.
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
        // The link has the scintillation of rain even where the reports do not show it.
        const double hidden_db2 = smoothed() * square(scintillation_db) *
                                  (square(scintillation_growth(d_state.depth_db)) - 1);
        return loss.plus(std::fmax(d_outlier_loss_db - loss.at[0].mean_db, 0) + rounding_db(),
                         hidden_db2);
    }

    double d_esn0_db;                                      // Losses count from this Es/N0.
    input_check d_check{baseline(unknown), recovery_db_s}; // The check that a beacon has too.
    fade_forecaster d_forecaster{usual_noise_db};          // The forecast of the loss.
    reading_interval d_interval;                           // The time between reports.
    modem_state d_state;                                   // The state at the last report.
    double d_measured_s = -INFINITY;    // When the forecaster's newest report was measured.
    double d_due_loss_db = 0;           // The forecast loss when the next report became due.
    double d_outlier_loss_db = unknown; // The last report's loss, if it was an outlier.
};

} // namespace gr::kaisac
