// SPDX-License-Identifier: GPL-3.0-or-later
#include "tec_estimator.h"

namespace gr::kaisac
{

namespace
{
using state = tec_filter::state;

constexpr double vague = 1e4; // times a measurement's variance: as good as unknown
constexpr double longest_step_s = 30;
constexpr double longest_gap_s = 3600;

// A moving ray meets other ionosphere: the variance that vtec gains per unit of mapping factor.
constexpr double vtec_noise_tecu2 = 0.25;

constexpr double young_ratio = 2.5;
constexpr double quickest_background_s = 30;
constexpr double onset_memory_s = 150;
constexpr double event_over_tecu = 0.1;
constexpr double longest_rise_s = 1800;
constexpr double renewed_rise_tecu = 0.2;

constexpr double prior_wander_tecu = 0.05;
constexpr double prior_wander_s = 200;
constexpr double wander_memory_s = 3600;
constexpr double background_drift_s = 300;
constexpr double largest_background_sigma_tecu = 0.25;
} // namespace

tec_estimator::tec_estimator(const estimator_config& config)
    : d_config(config),
      d_bank(config.rate_noise_tecu2_s3, config.switch_rates_hz, config.start_weights)
{
}

void tec_estimator::advance(const epoch& now, double step_s)
{
    // A young background follows faster, so that it is the line through all that was seen.
    const double young_s = std::max((now.time_s - d_slope_s) / young_ratio, 4 * step_s);
    const double follow_rad_s =
        d_held || d_config.background_s == 0
            ? 0
            : 1 / std::min(d_config.background_s, std::max(young_s, quickest_background_s));
    const double mapping = d_mapping, per_rad2 = step_s / square(d_last.gf_gain_rad_tecu);
    const double moved =
        d_config.vtec0_sigma_tecu > 0 ? vtec_noise_tecu2 * std::abs(now.mapping - mapping) : 0;
    const double dvtec = d_bank.mean(state::dvtec),
                 keep = onset_memory_s / (onset_memory_s + step_s);
    d_taken_tecu = keep * d_taken_tecu + step_s * (2 * follow_rad_s * dvtec + d_taken_tecu_s);
    d_taken_tecu_s = keep * d_taken_tecu_s + step_s * square(follow_rad_s) * dvtec;

    // The paper's process noise is diagonal; ours is that of a rate that changes between epochs.
    const double between_s = d_config.background_s > 0 ? step_s : 0;
    for (auto& model : d_bank.models) {
        auto& p = model.filter.p;
        const double growth = model.rate_noise_tecu2_s3 * step_s;
        p[state::vtec][state::vtec] += moved;
        p[state::vtec][state::bias] = p[state::bias][state::vtec] -= moved * mapping;
        p[state::bias][state::bias] += moved * square(mapping);
        model.filter.predict(step_s, follow_rad_s, mapping);
        p[state::dvtec][state::dvtec] +=
            d_config.level_noise_tecu2_s * step_s + growth * square(between_s) / 3;
        p[state::dvtec][state::rate] = p[state::rate][state::dvtec] += growth * between_s / 2;
        p[state::rate][state::rate] += growth;
        p[state::bias][state::bias] += d_config.bias_noise_rad2_s * per_rad2;
        p[state::drift][state::drift] += d_config.drift_noise_rad2_s3 * per_rad2;
    }
    d_mapping = now.mapping;
}

bool tec_estimator::measure(epoch& now)
{
    const double variance = now.dstec_variance_tecu2;
    const bool same_trend = now.trend == d_last.trend && !std::isnan(d_last.time_s);
    const bool continuous = same_trend && now.arc == d_last.arc;
    const bool new_sky = !d_started || now.satellite != d_last.satellite;
    const bool new_slope = !d_slope_known || !same_trend;
    const double step_s = now.time_s - d_last.time_s;
    const double slope_tecu_s = (now.dstec_tecu - d_last.dstec_tecu) / step_s;

    d_slope_known = !new_slope || continuous;
    if (new_slope)
        d_slope_s = now.time_s;
    if (!continuous || new_slope) {
        for (auto& model : d_bank.models) {
            auto& filter = model.filter;
            if (new_sky)
                filter.loosen(state::vtec, d_config.vtec0_tecu, square(d_config.vtec0_sigma_tecu));
            if (new_slope && continuous)
                filter.loosen(state::drift, slope_tecu_s, vague * variance / square(step_s));
            const double explained = now.mapping * (filter.x[state::dvtec] + filter.x[state::vtec]);
            const double doubt = square(now.mapping) * (filter.p[state::dvtec][state::dvtec] +
                                                        filter.p[state::vtec][state::vtec]);
            filter.loosen(state::bias, now.dstec_tecu - explained, vague * (variance + doubt));
            filter.update(now.dstec_tecu, variance, now.mapping);
        }
    } else {
        now.nis = d_bank.update(now.dstec_tecu, variance, now.mapping, now.epoch_s);
    }
    d_started = true;
    d_mapping = now.mapping;
    d_last = now;
    return d_slope_known;
}

void tec_estimator::hold(const epoch& now)
{
    d_alarm_s = now.time_s;
    d_lowest_tecu = INFINITY;
    d_bank.expect(d_config.alarm_weights, 0.5);
    if (d_held)
        return;
    d_held = true;
    d_hold_s = now.time_s;
    for (auto& model : d_bank.models) {
        auto& x = model.filter.x;
        x[state::dvtec] += d_taken_tecu;
        x[state::vtec] -= d_taken_tecu;
        x[state::rate] += d_taken_tecu_s;
        x[state::drift] -= d_taken_tecu_s * d_mapping;
    }
    d_taken_tecu = d_taken_tecu_s = 0;
}

void tec_estimator::watch_event(const epoch& now, double dvtec_tecu)
{
    if (!d_held) {
        if (d_wander_tecu2.count == 0)
            d_wander_tecu2 = {square(prior_wander_tecu), prior_wander_s / now.epoch_s};
        const double usual = d_wander_tecu2.value + square(prior_wander_tecu) / 10;
        d_wander_tecu2.add(std::min(square(dvtec_tecu), 9 * usual), wander_memory_s / now.epoch_s);
        return;
    }
    // No flare rises this late: such a rise is the day's own, and belongs to the background.
    const double age_s = now.time_s - d_alarm_s;
    if (age_s > longest_rise_s)
        d_lowest_tecu = std::min(d_lowest_tecu, dvtec_tecu);
    const bool over = dvtec_tecu < event_over_tecu ||
                      dvtec_tecu > d_lowest_tecu + renewed_rise_tecu ||
                      age_s > d_config.longest_hold_s;
    d_held = now.alarm || !over;
}

// Where the quiet background would be is known only as well as it was steady before the event.
double tec_estimator::background_variance(const epoch& now) const
{
    const double growth = 1 + (d_held ? now.time_s - d_hold_s : 0) / background_drift_s;
    return std::min(d_wander_tecu2.value * square(growth), square(largest_background_sigma_tecu));
}

tec_uncertainty tec_estimator::process(epoch& now)
{
    if (d_started && (now.incoherent || now.time_s - d_last.time_s > longest_gap_s))
        *this = tec_estimator(d_config);
    if (d_started) {
        const double gap_s = now.time_s - d_time_s;
        const int steps = std::ceil(
            gap_s / std::min(longest_step_s,
                             d_config.background_s > 0 ? d_config.background_s / 10 : INFINITY));
        for (int step = 0; step < steps; step++)
            advance(now, gap_s / steps);
    }
    d_time_s = now.time_s;
    const bool follows = d_config.background_s > 0;
    if (follows && d_started && now.alarm && !d_alarm)
        hold(now);
    d_alarm = now.alarm;
    now.background_held = d_held;
    if (!std::isfinite(now.dstec_variance_tecu2) || !measure(now))
        return {};

    now.dvtec_tecu = d_bank.mean(state::dvtec);
    now.dvtec_rate_tecu_s = d_bank.mean(state::rate);
    if (follows)
        watch_event(now, now.dvtec_tecu);
    const tec_uncertainty result{
        d_bank.covariance(state::dvtec, state::dvtec) + background_variance(now),
        d_bank.covariance(state::dvtec, state::rate), d_bank.covariance(state::rate, state::rate),
        d_bank.typical_rate_noise_tecu2_s3()};
    now.dvtec_sigma_tecu = std::sqrt(result.level);
    return result;
}

} // namespace gr::kaisac
