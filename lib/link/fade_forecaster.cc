// SPDX-License-Identifier: GPL-3.0-or-later
#include "fade_forecaster.h"

#include "scintillation.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
// The forecaster runs one Kalman filter for each of these time constants. The time constant says
// how long the filter expects a fade to keep its slope.
constexpr double slopes_s[] = {0.1, 1.5, 30};
// Each filter learns from the errors of its own forecasts. The horizon of these forecasts is kept
// between `shortest_lag_s` and `longest_lag_s`. A shorter one would measure mostly noise, and a
// longer one would give too few independent errors.
// The filters are rebuilt only if the horizon changes by a factor of `same_lag` or more.
constexpr double shortest_lag_s = 0.5, longest_lag_s = 10, same_lag = 1.5;
// The forecaster runs three Kalman filters, and uses the one with the smallest errors. A "lag" in
// these names is a unit of time, equal to one forecast horizon.
// - `memory_lags`: the time over which each filter estimates its error variance. With 40
//   independent errors, that estimate is accurate to sqrt(2 / 40), or 22 %.
// - `first_choice_lags`: the wait before a filter is first chosen.
// - `choice_memories`: the filters are compared over this multiple of `memory_lags`, so that the
//   choice seldom changes.
// - `switch_ratio`: another filter takes over if its mean squared error is below this fraction of
//   the current filter's.
constexpr double memory_lags = 40, first_choice_lags = 10, choice_memories = 3, switch_ratio = 0.99;

// The measurement noise is learned from the last `noise_memory` readings, which gives it to within
// 3 %. The initial guess counts as `first_noise_weight` readings.
constexpr double noise_memory = 500, first_noise_weight = 10;
// Constants for detecting an input whose readings are rounded:
// - Two successive readings count as equal if they differ by less than `same_level_db`.
// - The input counts as rounded if more than the fraction `least_repeats` of such pairs are equal.
// - The rounding step is estimated from the change of level that ends each run of equal readings.
//   It is averaged over `resolution_memory` such changes, each capped at `coarsest_db`.
constexpr double same_level_db = 2e-3, coarsest_db = 1, least_repeats = 0.25,
                 resolution_memory = 50;
// The variance of a reading's rounding error, as a fraction of its squared resolution.
// - `flicker_share` is used in the Kalman updates. It was tuned on synthetic rain cells, so that a
//   reading that alternates between two adjacent values is not mistaken for rain.
// - `rounding_share` is used in forecasts. It is the value for a uniformly distributed error.
constexpr double flicker_share = 1.0 / 6, rounding_share = 1.0 / 12;
// Scintillation is uncorrelated between readings further apart than this, so the filters smooth it
// out as measurement noise. The link still suffers it, so `forecast` adds its variance back.
constexpr double scintillation_s = 3;

// Constants for learning `fade_forecast::tail`, which says how common large forecast errors are.
// - `tail_chance`: the fraction of the errors that should exceed the predicted 99th percentile.
// - `tail_z`: the 99th percentile of a standard normal distribution.
// - `tail_step`: the step size with which `tail` is adjusted.
constexpr double tail_chance = 0.01, tail_z = 2.326, tail_step = 0.1;
// Values of `fade_forecast::tail`, which says how common large forecast errors are (0 is Gaussian).
// - `heaviest_tail` is the upper limit. At that value, 0.1 % of the errors exceed 6 sigmas.
// - `first_tail` is the initial value for long forecast horizons, where rain cells cause the
//   errors.
// - For horizons well below `first_tail_lag_s`, the initial value falls towards 0, because the
//   errors are then mostly Gaussian scintillation.
constexpr double heaviest_tail = 0.7, first_tail = 0.6, first_tail_lag_s = 1;
constexpr double wet_db = 1;

// Large errors come in bursts, so the forecast's variance is raised after one. The "surprise" is a
// squared error divided by its predicted variance, capped at `largest_surprise`. It is smoothed
// with the weight `surprise_rise` after a large underestimate of the loss, and otherwise with
// `surprise_fall`. The variance is multiplied by max(1, smoothed surprise - `free_surprise`).
// The constants were tuned on synthetic rain cells and on recorded Ku-band data.
constexpr double surprise_rise = 0.5, surprise_fall = 0.2, free_surprise = 1, largest_surprise = 50;
} // namespace

fade_forecast fade_forecast::plus(double mean_db, double variance_db2) const
{
    fade_forecast sum = *this;
    for (auto& one : sum.at)
        one = {one.mean_db + mean_db, one.variance_db2 + variance_db2};
    return sum;
}

void fade_forecaster::design(double lag_s)
{
    if (lag_s < same_lag * d_lag_s && same_lag * lag_s > d_lag_s)
        return;
    d_models.clear();
    for (const double slope_s : slopes_s)
        d_models.push_back({{slope_s, lag_s}});
    d_lag_s = lag_s;
    d_best = d_learned_s = 0;
    d_tails.fill(first_tail * lag_s / (lag_s + first_tail_lag_s));
    restart();
}

// White noise makes each change in level undo half of the previous change on average, whereas a
// fade does not. The noise variance is therefore minus the mean product of successive changes.
void fade_forecaster::learn_noise(const fade_belief& measured)
{
    const double change_db = measured.mean_db - d_last_db;
    const double anticorrelation_db2 = -change_db * d_last_change_db - measured.variance_db2;
    d_last_db = measured.mean_db;
    d_last_change_db = change_db;
    if (!std::isnan(anticorrelation_db2)) {
        const double limit_db2 = d_change_db2.count > 3 ? 9 * d_change_db2.value + 1e-4 : INFINITY;
        d_anticorrelation_db2.add(std::clamp(anticorrelation_db2, -limit_db2, limit_db2),
                                  noise_memory);
        d_change_db2.add(std::min(square(change_db), limit_db2), noise_memory);
    }
    // Subtract 1.5 standard errors, so that a chance correlation alone gives zero.
    const double count = d_anticorrelation_db2.count;
    const double seen_db2 =
        d_anticorrelation_db2.value - 1.5 * d_change_db2.value / std::sqrt(count + 1);
    d_noise_db2 = (count * std::max(seen_db2, 0.0) + first_noise_weight * d_first_noise_db2) /
                  (count + first_noise_weight);
    learn_resolution(change_db);
}

// A rounded reading can stay constant for hours while the true level moves. This function learns
// the readings' resolution, so that the rounding error can be added to the forecast's variance.
void fade_forecaster::learn_resolution(double change_db)
{
    if (std::isnan(change_db))
        return;
    const bool repeated = std::abs(change_db) < same_level_db;
    d_repeats.add(repeated, noise_memory);
    if (!repeated && d_last_repeated)
        d_resolution_db.add(std::min(std::abs(change_db), coarsest_db), resolution_memory);
    d_last_repeated = repeated;
    d_step_db2 = d_repeats.value > least_repeats ? square(d_resolution_db.value) : 0;
}

double fade_forecaster::variance_scale() const
{
    return std::max(1.0, d_recent_surprise - free_surprise);
}

void fade_forecaster::learn_errors(double step_s)
{
    const fade_filter& best = d_models[d_best].filter;
    if (std::isnan(best.innovation_db))
        return;
    const double lags = std::min(step_s / d_lag_s, 1.0);
    const double sigmas = best.innovation_db / std::sqrt(best.expected_db2);
    double& tail = d_tails[d_wet];
    const double limit = std::sqrt(variance_scale()) * heavy_tailed(tail_z, tail);
    tail =
        std::clamp(tail + tail_step * lags * ((sigmas > limit) - tail_chance), 0.0, heaviest_tail);

    const double surprise = std::min(square(sigmas), largest_surprise);
    const double rate = surprise > d_recent_surprise && sigmas > 0 ? surprise_rise : surprise_fall;
    d_recent_surprise += std::min(rate * lags, 1.0) * (surprise - d_recent_surprise);
}

void fade_forecaster::choose(double learning_rate)
{
    const double unit_db2 = d_models[d_best].filter.expected_db2;
    if (std::isnan(unit_db2))
        return;
    for (auto& one : d_models)
        one.mean_square_error +=
            learning_rate / choice_memories *
            (square(one.filter.innovation_db) / unit_db2 - one.mean_square_error);
    for (size_t k = 0; k < d_models.size() && d_learned_s > first_choice_lags * d_lag_s; k++)
        if (d_models[k].mean_square_error < switch_ratio * d_models[d_best].mean_square_error)
            d_best = k;
}

void fade_forecaster::add(
    double time_s, fade_belief measured, double depth_db, double step_s, double ahead_s)
{
    design(std::max(std::clamp(ahead_s, shortest_lag_s, longest_lag_s), 0.9 * step_s));
    d_step_s = step_s;
    const double since_s = time_s - d_last_s;
    if (since_s <= 0)
        return;
    const bool continuous = since_s <= std::max(weather_memory_s, 3 * step_s);
    d_last_s = time_s;
    if (!continuous)
        d_last_db = unknown;
    learn_noise(measured);
    measured.variance_db2 += std::max(d_noise_db2, flicker_share * d_step_db2);

    if (continuous) {
        d_learned_s += step_s;
        const double memory_s = std::clamp(d_learned_s / 2, 3 * d_lag_s, memory_lags * d_lag_s);
        for (auto& one : d_models)
            one.filter.add(time_s, measured, depth_db, step_s / memory_s);
        learn_errors(step_s);
        choose(step_s / memory_s);
    } else {
        for (auto& one : d_models)
            one.filter.start(time_s, measured, depth_db);
        d_recent_surprise =
            std::exchange(d_after_loss, false) ? largest_surprise * surprise_rise : 1;
    }
    d_wet = depth_db > wet_db;
}

fade_forecast fade_forecaster::forecast(double time_s, double ahead_s)
{
    auto& best = d_models[d_best];
    const double scintillation_db2 = std::max(d_noise_db2, rounding_share * d_step_db2) *
                                     square(d_step_s / (d_step_s + scintillation_s));
    fade_forecast result;
    for (size_t k = 0; k < 3; k++) {
        result.at[k] = best.filter.ahead(time_s - d_last_s + k * ahead_s / 2, best.spans[k]);
        result.at[k].variance_db2 =
            variance_scale() * (result.at[k].variance_db2 + scintillation_db2);
    }
    result.tail = d_tails[d_wet];
    return result;
}

} // namespace gr::kaisac
