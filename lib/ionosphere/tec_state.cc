// SPDX-License-Identifier: GPL-3.0-or-later
#include "tec_state.h"

namespace gr::kaisac
{

namespace
{
using state = tec_filter::state;

// The initial variance of a state about which nothing is known, as a multiple of the measurement's
// variance.
constexpr double diffuse_prior_scale = 1e4;
// The Kalman filter crosses a gap in steps no longer than this, which is a tenth of the
// background's usual time constant.
constexpr double longest_step_s = 30;

// A moving ray passes through different parts of the ionosphere, so the background's vertical TEC
// gains this variance per unit change of the mapping factor.
constexpr double vtec_noise_tecu2 = 0.05;

// A second-order loop tracks the background TEC. To settle quickly after a start, the loop begins
// with a short time constant: the elapsed time divided by this ratio. The loop then behaves much
// like a straight-line fit to all the data so far.
constexpr double startup_ratio = 2.5;
constexpr double quickest_background_s = 30;
} // namespace

tec_state::tec_state(const estimator_config& config)
    : bank(config.rate_noise_tecu2_s3, config.switch_rates_hz, config.start_weights),
      d_config(&config)
{
}

void tec_state::advance(const tec_reading& now, double step_s)
{
    const auto& config = *d_config;
    const bool follows = config.background_s > 0;
    const double startup_time_constant_s =
        std::max({(now.time_s - d_slope_s) / startup_ratio, quickest_background_s, 4 * step_s});
    const double follow_rad_s =
        follows && !held ? 1 / std::min(config.background_s, startup_time_constant_s) : 0;
    const double mapping = d_mapping, per_rad2 = step_s / square(d_last.gain_rad_tecu);
    const double moved = follows ? vtec_noise_tecu2 * std::abs(now.mapping - mapping) : 0;

    // dVTEC is the integral of its rate, so the rate's process noise also affects dVTEC. The terms
    // with `between_s` below account for this. They are 0 if `follows` is false, which selects the
    // paper's original filter.
    const double between_s = follows ? step_s : 0;
    for (auto& model : bank.models) {
        auto& p = model.filter.p;
        const double growth = model.rate_noise_tecu2_s3 * step_s;
        p[state::vtec][state::vtec] += moved;
        p[state::vtec][state::bias] = p[state::bias][state::vtec] -= moved * mapping;
        p[state::bias][state::bias] += moved * square(mapping);
        model.filter.predict(step_s, follow_rad_s, mapping);
        p[state::dvtec][state::dvtec] +=
            config.level_noise_tecu2_s * step_s + growth * square(between_s) / 3;
        p[state::dvtec][state::rate] = p[state::rate][state::dvtec] += growth * between_s / 2;
        p[state::rate][state::rate] += growth;
        p[state::bias][state::bias] += config.bias_noise_rad2_s * per_rad2;
        p[state::drift][state::drift] += config.drift_noise_rad2_s3 * per_rad2;
    }
    d_mapping = now.mapping;
}

void tec_state::measure(const tec_reading& now)
{
    const double variance = now.variance_tecu2, step_s = now.time_s - d_last.time_s;
    const bool first = std::isnan(step_s);
    const bool same_trend = !first && now.trend == d_last.trend;
    const bool continuous = same_trend && now.arc == d_last.arc;
    const bool new_slope = !d_slope_known || !same_trend;
    if (continuous && !new_slope) {
        nis = bank.update(now.slant_tecu, variance, now.mapping, now.epoch_s);
        return;
    }
    // After a break in the phase, the bias state is reinitialised from the measurement. If the
    // phase's slope was lost too (`new_slope`), the drift state must also be reinitialised.
    for (auto& [filter, noise, weight, nis_sum, variances] : bank.models) {
        if (first || now.satellite != d_last.satellite)
            filter.reset_state(state::vtec, d_config->vtec0_tecu,
                               square(d_config->vtec0_sigma_tecu));
        // The drift state is set to the slope between the last two readings. The paper's filter
        // (`background_s` of 0) skips this, because it assumes that the initial drift is known.
        if (continuous && d_config->background_s > 0)
            filter.reset_state(state::drift, (now.slant_tecu - d_last.slant_tecu) / step_s,
                               diffuse_prior_scale * (variance / square(step_s) + 1e-4));
        const double explained = now.mapping * (filter.x[state::dvtec] + filter.x[state::vtec]);
        const double explained_tecu2 = square(now.mapping) * (filter.p[state::dvtec][state::dvtec] +
                                                              filter.p[state::vtec][state::vtec]);
        filter.reset_state(state::bias, now.slant_tecu - explained,
                           diffuse_prior_scale * (variance + explained_tecu2));
        filter.update(now.slant_tecu, variance, now.mapping);
    }
    d_slope_known = continuous || !new_slope;
    if (new_slope)
        d_slope_s = now.time_s;
}

void tec_state::release(double level_tecu, double rate_tecu_s)
{
    held = false;
    for (auto& model : bank.models) {
        auto& x = model.filter.x;
        x[state::dvtec] -= level_tecu;
        x[state::vtec] += level_tecu;
        x[state::rate] -= rate_tecu_s;
        x[state::drift] += rate_tecu_s * d_mapping;
    }
}

bool tec_state::add(const tec_reading& now)
{
    if (!std::isnan(d_last.time_s)) {
        const double gap_s = now.time_s - d_time_s;
        const double stable_s = d_config->background_s > 0 ? d_config->background_s / 10 : INFINITY;
        const int steps = std::ceil(gap_s / std::min(longest_step_s, stable_s) - 1e-9);
        for (int step = 0; step < steps; step++)
            advance(now, gap_s / steps);
    }
    d_time_s = now.time_s;
    d_mapping = now.mapping;
    nis = unknown;
    if (!std::isfinite(now.variance_tecu2))
        return false;
    measure(now);
    d_last = now;
    return d_slope_known;
}

} // namespace gr::kaisac
