// SPDX-License-Identifier: GPL-3.0-or-later
#include "fade_filter.h"

namespace gr::kaisac
{

namespace
{
// Roughness says how fast a fade fluctuates. It is the fade's rms change in one second, divided by
// (its depth + `shallow_db`). These are the initial values for dry weather and for rain. The value
// for rain comes from ITU-R P.1853.
constexpr double first_dry_roughness = 0.015, first_wet_roughness = 0.035;
constexpr double least_roughness = 0.0005, largest_roughness = 1;
constexpr double shallow_db = 3;
constexpr double largest_surprise = 25, largest_learning_step = 0.5;
constexpr double same_span = 1e-3;
} // namespace

fade_filter::motion::motion(double span_s, double slope_s) : ahead_s(span_s)
{
    const double gone = -std::expm1(-ahead_s / slope_s);
    reach_s = slope_s * gone;
    decay = 1 - gone;
    level = std::max(0.0, 2 * slope_s * (ahead_s - reach_s) - square(reach_s));
    cross = reach_s * gone;
    slope = gone * (2 - gone);
}

fade_belief fade_filter::state::ahead(const motion& by) const
{
    return {loss_db + by.reach_s * slope_db_s, level +
                                                   by.reach_s * (2 * cross + by.reach_s * slope) +
                                                   (dry_db2_s2 + wet_db2_s2) * by.level};
}

fade_filter::fade_filter(double slope_s, double lag_s)
    : d_slope_s(slope_s), d_lag_s(lag_s), d_lag(lag_s, slope_s)
{
    // Normalise the process noise, so that filters with different `slope_s` all start with the same
    // variance for a forecast `lag_s` ahead. That variance is proportional to `lag_s`, as it is for
    // a random walk.
    d_per_second = lag_s / (d_lag.level + square(d_lag.reach_s));
    d_dry_scale = square(first_dry_roughness);
    d_wet_scale = square(first_wet_roughness);
}

const fade_filter::motion& fade_filter::over(double ahead_s, motion& by) const
{
    if (std::abs(ahead_s - by.ahead_s) > same_span * ahead_s)
        by = {ahead_s, d_slope_s};
    return by;
}

void fade_filter::set_noise(double depth_db)
{
    depth_db = std::max(depth_db, 0.0);
    d_now.dry_db2_s2 = d_per_second * d_dry_scale * square(shallow_db);
    d_now.wet_db2_s2 = d_per_second * d_wet_scale * depth_db * (depth_db + 2 * shallow_db);
}

void fade_filter::start(double time_s, const fade_belief& measured, double depth_db)
{
    d_now = {time_s, measured.mean_db, 0, measured.variance_db2, 0, 0, 0, 0};
    set_noise(depth_db);
    d_now.slope = d_now.dry_db2_s2 + d_now.wet_db2_s2;
    d_past = {d_now};
    innovation_db = expected_db2 = unknown;
}

void fade_filter::learn(double time_s, const fade_belief& measured, double learning_rate)
{
    const auto due = [&](const state& then) {
        return time_s - then.time_s > (1 - same_span) * d_lag_s;
    };
    while (d_past.size() > 1 && due(d_past[1]))
        d_past.pop_front();
    innovation_db = expected_db2 = unknown;
    const state& then = d_past.front();
    if (!due(then))
        return;
    const fade_belief forecast = then.ahead(over(time_s - then.time_s, d_lag));
    innovation_db = measured.mean_db - forecast.mean_db;
    expected_db2 = forecast.variance_db2 + measured.variance_db2;

    // Adjust the process noise so that the predicted variance matches the innovations. The
    // adjustment is weighted by the forecast's share of the variance, because an innovation that is
    // mostly measurement noise says little about the fade.
    const double surprise = std::min(square(innovation_db) / expected_db2, largest_surprise) - 1;
    const double step = std::clamp(learning_rate * surprise * forecast.variance_db2 / expected_db2,
                                   -largest_learning_step, largest_learning_step);
    const double wet_share = then.wet_db2_s2 / (then.dry_db2_s2 + then.wet_db2_s2);
    const auto scaled = [](double scale, double by) {
        return std::clamp(scale * (1 + by), square(least_roughness), square(largest_roughness));
    };
    d_dry_scale = scaled(d_dry_scale, step * (1 - wet_share));
    d_wet_scale = scaled(d_wet_scale, step * wet_share);
}

void fade_filter::add(double time_s,
                      const fade_belief& measured,
                      double depth_db,
                      double learning_rate)
{
    learn(time_s, measured, learning_rate);

    state& now = d_now;
    const motion& by = over(time_s - now.time_s, d_step);
    const fade_belief expected = now.ahead(by);
    const double noise = now.dry_db2_s2 + now.wet_db2_s2;
    const double cross = by.decay * (now.cross + by.reach_s * now.slope) + noise * by.cross;
    const double slope = square(by.decay) * now.slope + noise * by.slope;
    const double weight = 1 / (expected.variance_db2 + measured.variance_db2);
    const double innovation = measured.mean_db - expected.mean_db;
    now.time_s = time_s;
    now.loss_db = expected.mean_db + weight * expected.variance_db2 * innovation;
    now.slope_db_s = by.decay * now.slope_db_s + weight * cross * innovation;
    now.level = weight * measured.variance_db2 * expected.variance_db2;
    now.cross = weight * measured.variance_db2 * cross;
    now.slope = slope - weight * square(cross);
    set_noise(depth_db + now.loss_db - measured.mean_db);
    d_past.push_back(now);
}

} // namespace gr::kaisac
