// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem_level.h"

namespace gr::kaisac
{

namespace
{
// A modem's noise is 0.2 to 0.5 dB. One that shows hardly any has averaged, over 16 reports at the
// most.
constexpr double usual_noise_db = 0.3, least_noise_db = 0.05, longest_lag_s = 8;
constexpr double fresh_steps = 3.5;    // two reports in a row may be lost
constexpr double highest_floor_db = 5; // some tuners' estimates flatten near 3 dB
} // namespace

modem_level::modem_level(double esn0_db) : d_esn0_db(esn0_db), d_forecaster(usual_noise_db) {}

void modem_level::learn_pace(const epoch& now)
{
    d_steps_s.push_back(std::isnan(d_heard_s) ? now.epoch_s : now.time_s - d_heard_s);
    if (d_steps_s.size() > least_readings + 1)
        d_steps_s.pop_front();
    d_step_s = std::max(median(d_steps_s.begin(), d_steps_s.end()), now.epoch_s);
    d_heard_s = now.time_s;
}

double modem_level::noise_db2() const
{
    return std::isinf(d_measured_s) ? square(usual_noise_db)
                                    : d_forecaster.noise_db2() + square(least_noise_db);
}

// The least noise covers a last digit of 0.1 dB.
double modem_level::rounding_db() const
{
    return std::max(d_check.still.rounding_db() - least_noise_db, 0.0);
}

double modem_level::smoothed() const
{
    // Reports that are further apart than any averaging show all that happens between them.
    return std::max(1 - d_forecaster.noise_db2() / square(scintillation_db), 0.0) *
           std::max(1 - d_step_s / (2 * longest_lag_s), 0.0);
}

void modem_level::add(const epoch& now, bool beside_beacon, double ahead_s)
{
    learn_pace(now);
    if (std::isnan(now.esn0_db)) {
        d_health = input_health::unlocked;
        return;
    }
    const double time_s = now.time_s - std::fmax(now.report_age_s, 0);
    // The estimate rises only with reports, and at a limited rate.
    d_check.steps.forget_loss();
    d_check.steps.confirm(recovery_db_s * d_step_s);
    const checked_reading checked =
        d_check.add({time_s, now.esn0_db, d_step_s, d_depth_db, noise_db2(),
                     !beside_beacon && now.esn0_db < highest_floor_db, smoothed()},
                    {now.modem_health, d_step_s, 0});
    d_loss_db = d_esn0_db - now.esn0_db;
    if (!usable(d_health = checked.health))
        return;

    const double loss_db = d_esn0_db - checked.level_db;
    const bool first = std::isinf(d_measured_s);
    const fade_belief expected =
        first ? fade_belief{loss_db, 0}
              : d_forecaster.forecast(std::max(time_s, d_measured_s), 0).at[0];
    const bool low =
        loss_db - expected.mean_db > odd_sigmas * std::sqrt(expected.variance_db2 + noise_db2());
    d_low_loss_db = low ? loss_db : unknown;
    if (checked.change == level_steps::change::fell || checked.change == level_steps::change::rose)
        d_forecaster.restart();
    d_clear_loss_db = -d_clear.add(-loss_db, time_s, d_step_s);
    d_depth_db = loss_db - d_clear_loss_db;
    d_forecaster.add(time_s, {loss_db, square(least_noise_db)}, d_depth_db, d_step_s,
                     ahead_s + d_step_s / 2);
    d_measured_s = std::max(d_measured_s, time_s);
}

void modem_level::freeze()
{
    d_check.still.freeze();
    d_health = input_health::frozen;
}

input_health modem_level::health(double time_s) const
{
    const bool stale = time_s - d_heard_s > std::max(fresh_steps * d_step_s, untimed_delay_s);
    return stale && d_health != input_health::unlocked ? input_health::stale : d_health;
}

fade_belief modem_level::reported() const { return {d_loss_db + rounding_db(), noise_db2()}; }

fade_forecast modem_level::forecast(double time_s, double ahead_s)
{
    const double lag_s = smoothed() * longest_lag_s * std::min(d_step_s, 1.0);
    const fade_forecast loss =
        d_forecaster.forecast(std::max(time_s, d_measured_s), ahead_s + lag_s);
    // The link has the scintillation of rain even where the reports do not show it.
    const double hidden_db2 =
        smoothed() * square(scintillation_db) * (square(scintillation_growth(d_depth_db)) - 1);
    return loss.plus(std::fmax(d_low_loss_db - loss.at[0].mean_db, 0) + rounding_db(), hidden_db2);
}

} // namespace gr::kaisac
