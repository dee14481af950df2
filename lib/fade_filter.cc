// SPDX-License-Identifier: GPL-3.0-or-later
#include "fade_filter.h"

namespace gr::kaisac
{

namespace
{
// A fade's change in a second, as a share of its depth plus `shallow_db`. ITU-R P.1853 has 0.035.
constexpr double first_roughness = 0.015, least_roughness = 0.0005, largest_roughness = 1;
constexpr double shallow_db = 3;
constexpr double largest_surprise = 25, largest_learning_step = 0.5;
} // namespace

fade_filter::motion::motion(double ahead_s, double slope_s)
{
    const double gone = -std::expm1(-ahead_s / slope_s);
    reach_s = slope_s * gone;
    decay = 1 - gone;
    level = std::max(0.0, 2 * slope_s * (ahead_s - reach_s) - square(reach_s));
    cross = reach_s * gone;
    slope = gone * (2 - gone);
}

fade_filter::fade_filter(double slope_s, double epoch_s, int lag)
    : d_slope_s(slope_s), d_epoch_s(epoch_s), d_step(over(epoch_s)), d_lag(over(lag * epoch_s)),
      d_forecasts(lag)
{
    // Whatever its slope does, a filter starts out as doubtful at the lag as a random walk is.
    const double second_s2 = (d_lag.level + square(d_lag.reach_s)) / (lag * epoch_s);
    d_scale = square(first_roughness) / second_s2;
    d_least_scale = square(least_roughness) / second_s2;
    d_largest_scale = square(largest_roughness) / second_s2;
}

void fade_filter::start(const fade_belief& measured)
{
    d_fade_db = measured.mean_db;
    d_level = measured.variance_db2;
    d_slope_db_s = d_cross = 0;
    d_slope = d_noise_db2_s2 = d_scale * square(shallow_db + std::max(d_fade_db, 0.0));
    std::fill(d_forecasts.begin(), d_forecasts.end(), fade_belief{unknown, unknown});
    miss_db2 = expected_db2 = unknown;
}

fade_belief fade_filter::ahead(const motion& by) const
{
    return {d_fade_db + by.reach_s * d_slope_db_s,
            d_level + by.reach_s * (2 * d_cross + by.reach_s * d_slope) +
                d_noise_db2_s2 * by.level};
}

void fade_filter::learn(const fade_belief& measured, double learning_rate)
{
    const fade_belief& due = d_forecasts[d_next];
    miss_db2 = square(measured.mean_db - due.mean_db);
    expected_db2 = due.variance_db2 + measured.variance_db2;
    if (std::isnan(miss_db2))
        return;
    // Where thermal noise makes most of the miss, the miss says little about the fade.
    const double surprise = std::min(miss_db2 / expected_db2, largest_surprise) - 1;
    const double step = learning_rate * surprise * due.variance_db2 / expected_db2;
    d_scale *= 1 + std::clamp(step, -largest_learning_step, largest_learning_step);
    d_scale = std::clamp(d_scale, d_least_scale, d_largest_scale);
}

void fade_filter::add(const fade_belief& measured, int64_t epochs, double learning_rate)
{
    for (int64_t missed = std::min<int64_t>(epochs - 1, d_forecasts.size()); missed > 0; missed--) {
        d_forecasts[d_next] = {unknown, unknown};
        d_next = (d_next + 1) % d_forecasts.size();
    }
    learn(measured, learning_rate);

    const motion by = epochs == 1 ? d_step : over(epochs * d_epoch_s);
    const fade_belief expected = ahead(by);
    const double cross = by.decay * (d_cross + by.reach_s * d_slope) + d_noise_db2_s2 * by.cross;
    const double slope = square(by.decay) * d_slope + d_noise_db2_s2 * by.slope;
    const double weight = 1 / (expected.variance_db2 + measured.variance_db2);
    const double miss_db = measured.mean_db - expected.mean_db;
    d_fade_db = expected.mean_db + weight * expected.variance_db2 * miss_db;
    d_slope_db_s = by.decay * d_slope_db_s + weight * cross * miss_db;
    d_level = weight * measured.variance_db2 * expected.variance_db2;
    d_cross = weight * measured.variance_db2 * cross;
    d_slope = slope - weight * square(cross);

    d_noise_db2_s2 = d_scale * square(shallow_db + std::max(d_fade_db, 0.0));
    d_forecasts[d_next] = ahead(d_lag);
    d_next = d_next + 1 == d_forecasts.size() ? 0 : d_next + 1;
}

} // namespace gr::kaisac
