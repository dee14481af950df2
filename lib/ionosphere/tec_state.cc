// SPDX-License-Identifier: GPL-3.0-or-later
#include "tec_state.h"

namespace gr::kaisac
{

namespace
{
using state = tec_filter::state;

constexpr double vague = 1e4;         // times a measurement's variance: as good as unknown
constexpr double longest_step_s = 30; // a tenth of the background's usual time constant

// A moving ray meets other ionosphere: the variance that vtec gains per unit of mapping factor.
constexpr double vtec_noise_tecu2 = 0.05;

// At the start the background follows faster, much as a line fitted to all data would.
constexpr double young_ratio = 2.5;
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
    const double young_s =
        std::max({(now.time_s - d_slope_s) / young_ratio, quickest_background_s, 4 * step_s});
    const double follow_rad_s = follows && !held ? 1 / std::min(config.background_s, young_s) : 0;
    const double mapping = d_mapping, per_rad2 = step_s / square(d_last.gain_rad_tecu);
    const double moved = follows ? vtec_noise_tecu2 * std::abs(now.mapping - mapping) : 0;

    // The paper's process noise is diagonal; ours is that of a rate that changes between epochs.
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
    // The bias, and after a new trend the drift, start again from what is measured.
    for (auto& [filter, noise, weight, misses, variances] : bank.models) {
        if (first || now.satellite != d_last.satellite)
            filter.loosen(state::vtec, d_config->vtec0_tecu, square(d_config->vtec0_sigma_tecu));
        if (continuous &&
            d_config->background_s > 0) // the paper's filter starts with its drift known
            filter.loosen(state::drift, (now.slant_tecu - d_last.slant_tecu) / step_s,
                          vague * (variance / square(step_s) + 1e-4));
        const double explained = now.mapping * (filter.x[state::dvtec] + filter.x[state::vtec]);
        const double doubt = square(now.mapping) * (filter.p[state::dvtec][state::dvtec] +
                                                    filter.p[state::vtec][state::vtec]);
        filter.loosen(state::bias, now.slant_tecu - explained, vague * (variance + doubt));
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
