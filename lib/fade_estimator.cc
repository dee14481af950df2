// SPDX-License-Identifier: GPL-3.0-or-later
#include "fade_estimator.h"

namespace gr::kaisac
{

namespace
{
constexpr double slopes_s[] = {0.1, 1.5, 30};
constexpr double shortest_lag_s = 0.5, longest_lag_s = 10;
constexpr double memory_lags = 40, first_choice_lags = 10, choice_memories = 3, switch_ratio = 0.99;
constexpr double longest_gap_s = 60, jump_sigmas = 6, least_jump_db = 3;

// Tones further apart fade too differently to be averaged.
constexpr double same_band = 0.05;
constexpr size_t most_lines = 16;
constexpr double db_per_neper = 8.685889638, least_sigma_db = 0.005;
} // namespace

fade_estimator::fade_estimator(const fade_config& config) : d_config(config) { forget_sky(); }

void fade_estimator::forget_sky()
{
    for (size_t tone = 0; tone < 2; tone++)
        d_skies[tone] = {{0, clear_sky(d_config.clear_sky_dbhz[tone])}};
    d_range_m = d_config.clear_sky_range_m;
    d_last_fade_db = 0;
    d_last_s = unknown;
}

void fade_estimator::design(double epoch_s, double horizon_s)
{
    // A command holds until the next epoch's, so it must look one epoch further.
    const double ahead_s = horizon_s + epoch_s;
    const int lag =
        std::max(1L, std::lround(std::clamp(ahead_s, shortest_lag_s, longest_lag_s) / epoch_s));
    if (lag * epoch_s != d_lag_s) {
        d_models.clear();
        for (const double slope_s : slopes_s)
            d_models.push_back({{slope_s, epoch_s, lag}, {}, {}});
        d_lag_s = lag * epoch_s;
        d_last_s = unknown;
        d_best = d_learned_s = 0;
    }
    for (auto& one : d_models) {
        one.halfway = one.filter.over(ahead_s / 2);
        one.end = one.filter.over(ahead_s);
    }
    d_horizon_s = horizon_s;
}

// A line that only stands in for a lost one may be that one, moved and in a fade.
double fade_estimator::tone_fade_db(const epoch& now, size_t tone, double spreading_db)
{
    auto& skies = d_skies[tone];
    double known_fade_db = d_last_fade_db;
    if (now.line[tone] != skies.back().line) {
        const auto known = std::find_if(skies.begin(), skies.end(), [&](const auto& one) {
            return one.line == now.line[tone];
        });
        line_sky next{now.line[tone], skies.back().sky};
        if (known != skies.end()) {
            next = *known;
            skies.erase(known);
        } else if (!std::isnan(now.line_fade_db[tone])) {
            next.sky = clear_sky(d_config.clear_sky_dbhz[tone]);
            known_fade_db = now.line_fade_db[tone];
        }
        if (skies.size() == most_lines)
            skies.erase(skies.begin());
        skies.push_back(next);
        d_last_s = unknown;
    }
    return skies.back().sky.fade_db(now, now.tone[tone].cn0_dbhz, spreading_db, known_fade_db);
}

fade_belief fade_estimator::measure(const epoch& now)
{
    if (std::isnan(d_range_m))
        d_range_m = now.range_m;
    const double spreading_db =
        std::isnan(now.range_m) ? unknown : 2 * to_db(now.range_m / d_range_m);
    const size_t tones = std::abs(now.tone[1].sky_hz / now.tone[0].sky_hz - 1) < same_band ? 2 : 1;
    double total_hz = 0, sum = 0;
    for (size_t k = 0; k < tones; k++) {
        if (const double cn0_dbhz = now.tone[k].cn0_dbhz; cn0_dbhz >= weakest_dbhz) {
            const double cn0_hz = from_db(cn0_dbhz);
            total_hz += cn0_hz;
            sum += cn0_hz * tone_fade_db(now, k, spreading_db);
        }
    }
    if (!(total_hz > 0))
        return {unknown, unknown};
    return {sum / total_hz,
            square(db_per_neper) / (2 * total_hz * now.epoch_s) + square(least_sigma_db)};
}

void fade_estimator::choose(double learning_rate)
{
    const double unit_db2 = d_models[d_best].filter.expected_db2;
    if (std::isnan(unit_db2))
        return;
    for (auto& one : d_models)
        one.misses +=
            learning_rate / choice_memories * (one.filter.miss_db2 / unit_db2 - one.misses);
    for (size_t k = 0; k < d_models.size() && d_learned_s > first_choice_lags * d_lag_s; k++)
        if (d_models[k].misses < switch_ratio * d_models[d_best].misses)
            d_best = k;
}

fade_forecast fade_estimator::process(epoch& now, double horizon_s)
{
    if (horizon_s != d_horizon_s)
        design(now.epoch_s, horizon_s);
    if (now.satellite != d_satellite)
        forget_sky();
    d_satellite = now.satellite;
    fade_belief measured = measure(now);
    if (std::isnan(measured.mean_db)) {
        now.fade_db = unknown;
        return {measured, measured, measured};
    }

    const double step_s = now.time_s - d_last_s;
    d_last_s = now.time_s;
    const double deeper_db = measured.mean_db - d_last_fade_db;
    const double expected_db2 = d_models[d_best].filter.expected_db2;
    const bool jumped =
        deeper_db > least_jump_db &&
        square(deeper_db) > square(jump_sigmas) * (expected_db2 + measured.variance_db2);
    if (step_s <= std::max(longest_gap_s, 3 * now.epoch_s) && !jumped) {
        // Weighed by its own level, a reading that noise has lifted would count for more.
        measured.variance_db2 *= from_db(-std::clamp(deeper_db, -10.0, 10.0));
        d_learned_s += now.epoch_s;
        const double memory_s = std::clamp(d_learned_s / 2, 3 * d_lag_s, memory_lags * d_lag_s);
        const int64_t epochs = step_s < 1.5 * now.epoch_s ? 1 : std::llround(step_s / now.epoch_s);
        for (auto& one : d_models)
            one.filter.add(measured, epochs, now.epoch_s / memory_s);
        choose(now.epoch_s / memory_s);
    } else {
        for (auto& one : d_models)
            one.filter.start(measured);
    }
    const auto& [filter, halfway, end, misses] = d_models[d_best];
    static const fade_filter::motion no_time;
    const fade_forecast result{filter.ahead(no_time), filter.ahead(halfway), filter.ahead(end)};
    now.fade_db = d_last_fade_db = result[0].mean_db;
    return result;
}

} // namespace gr::kaisac
