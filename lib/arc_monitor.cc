// SPDX-License-Identifier: GPL-3.0-or-later
#include "arc_monitor.h"

namespace gr::kaisac
{

namespace
{
constexpr double slow_memory = 3000; // epochs: a threshold at 4.5 sigma needs sigma to 2 %
constexpr double fast_memory = 64;
constexpr double least_variance_tecu2 = 1e-6;

// More than the largest measured flares need: their slant rate changes by 0.005 TECU/s each second.
constexpr double slope_noise_tecu2_s3 = 1e-4;
constexpr double step_sigmas = 6.5;
constexpr double least_step_tecu = 0.5;

// The largest measured flares reach 0.15 TECU/s, and backgrounds 100 TECU.
constexpr double fastest_vertical_tecu_s = 0.4;
constexpr double highest_vertical_tecu = 100;
constexpr double slope_memory_s = 120;

constexpr int strikes_for_incoherent = 3;
constexpr double calm_s = 120;
constexpr double calm_epochs = 20;
} // namespace

double noise_meter::variance_tecu2(double thermal_tecu2) const
{
    const double count = d_slow.count;
    if (std::isnan(thermal_tecu2)) {
        if (count < 4 || d_thermal_known)
            return unknown;
        // An estimate from few epochs is often too low.
        return std::max(d_slow.value * (1 + 10 / count), least_variance_tecu2);
    }
    // A mean of n squared second differences scatters by 2 / sqrt(n).
    const bool excess = d_thermal_known && d_slow.value > 1 + 8 / std::sqrt(count);
    return thermal_tecu2 * (excess ? d_slow.value : 1);
}

void noise_meter::add(double tec_tecu, double thermal_tecu2, bool continuous)
{
    if (const bool known = !std::isnan(thermal_tecu2); known != d_thermal_known) {
        *this = {};
        d_thermal_known = known;
    }
    const double thermal = d_thermal_known ? thermal_tecu2 : 1;
    d_run = continuous ? std::min(d_run + 1, 3) : 1;
    if (d_run == 3) {
        double ratio = square(tec_tecu - 2 * d_tec[0] + d_tec[1]) /
                       (thermal + 4 * d_thermal[0] + d_thermal[1]);
        if (d_slow.count >= 8)
            ratio = std::min(
                ratio, 16 * std::max(d_slow.value, d_thermal_known ? 1 : least_variance_tecu2));
        d_slow.add(ratio, slow_memory);
        d_fast.add(ratio, fast_memory);
        if (d_fast.value > 2.5 * d_slow.value || d_fast.value < d_slow.value / 3)
            d_slow = d_fast;
    }
    d_tec = {tec_tecu, d_tec[0]};
    d_thermal = {thermal, d_thermal[0]};
}

void arc_monitor::line_filter::predict(double step_s)
{
    const double growth = slope_noise_tecu2_s3 * step_s;
    level += slope * step_s;
    p_level += step_s * (2 * p_cross + step_s * (p_slope + growth / 3));
    p_cross += step_s * (p_slope + growth / 2);
    p_slope += growth;
}

void arc_monitor::line_filter::restart_level(double tec_tecu, double variance)
{
    level = tec_tecu;
    p_level = variance;
    p_cross = 0;
}

void arc_monitor::line_filter::update(double tec_tecu, double variance)
{
    const double scale = 1 / (p_level + variance), miss = tec_tecu - level;
    level += p_level * scale * miss;
    slope += p_cross * scale * miss;
    p_slope -= square(p_cross) * scale;
    p_cross *= variance * scale;
    p_level *= variance * scale;
}

void arc_monitor::new_trend(const epoch& now, bool suspect)
{
    d_trend++;
    d_trend_epochs = 0;
    d_usual_slope = {};
    d_just_stepped = false;
    if (suspect) {
        d_strikes++;
        d_last_strike_s = now.time_s;
    }
}

bool arc_monitor::stepped(const epoch& now, double tec_tecu, double variance, double step_s)
{
    const double miss = std::abs(tec_tecu - d_line.level);
    const double quarter_cycle_tecu = pi / 2 / std::abs(now.gf_gain_rad_tecu);
    const double limit = std::max(step_sigmas * std::sqrt(d_line.p_level + variance),
                                  std::min(least_step_tecu, quarter_cycle_tecu));
    // Across missing epochs, continuity stands only if a slip would have shown.
    return miss > limit || (step_s > 1.5 * now.epoch_s && limit > 2 * quarter_cycle_tecu);
}

bool arc_monitor::slope_ran_away(const epoch& now, double step_s)
{
    const double geometry_tecu_s =
        highest_vertical_tecu * std::abs(now.mapping - d_last_mapping) / step_s;
    const double limit = fastest_vertical_tecu_s * now.mapping + geometry_tecu_s;
    const double sigma = std::sqrt(d_line.p_slope);
    if (d_usual_slope.count > 0 && std::abs(d_line.slope - d_usual_slope.value) > limit + 4 * sigma)
        return true;
    if (sigma < limit / 4)
        d_usual_slope.add(d_line.slope, slope_memory_s / now.epoch_s);
    return false;
}

void arc_monitor::process(epoch& now)
{
    const double tec = now.gf_phase_rad / now.gf_gain_rad_tecu, thermal = now.dstec_variance_tecu2;
    const double arc_in = now.arc, step_s = now.time_s - d_last_s;
    now.dstec_variance_tecu2 = unknown;
    if (std::isfinite(tec)) {
        const bool first = std::isnan(d_last_s);
        bool broken = first || arc_in != d_last_arc_in || now.satellite != d_last_satellite;
        if (now.satellite != d_last_satellite)
            new_trend(now, false);

        const double variance = d_noise.variance_tecu2(thermal);
        if (d_trend_epochs >= 2) {
            d_line.predict(step_s);
            if (!broken && stepped(now, tec, variance, step_s)) {
                broken = true;
                if (d_just_stepped)
                    new_trend(now, true);
                else
                    d_just_stepped = true;
            } else if (!broken) {
                d_just_stepped = false;
                d_line.update(tec, variance);
                if (slope_ran_away(now, step_s))
                    new_trend(now, true);
            }
            if (broken)
                d_line.restart_level(tec, variance);
        } else if (d_trend_epochs == 1 && !broken && !std::isnan(variance)) {
            d_line = {tec, (tec - d_last_tec) / step_s, variance, variance / step_s,
                      2 * variance / square(step_s)};
            d_trend_epochs = 2;
        }
        d_trend_epochs = std::max(d_trend_epochs, 1);
        if (std::isnan(variance))
            d_trend_epochs = 1;
        d_noise.add(tec, thermal, !broken && step_s < 1.5 * now.epoch_s);

        const bool was_incoherent = d_strikes >= strikes_for_incoherent;
        // Noise of a radian leaves no phase to speak of.
        if (variance * square(now.gf_gain_rad_tecu) > 1 && !(variance <= 4 * thermal)) {
            d_strikes = strikes_for_incoherent;
            d_last_strike_s = now.time_s;
        }
        if (now.time_s - d_last_strike_s > std::max(calm_s, calm_epochs * now.epoch_s))
            d_strikes = 0;
        if (d_strikes < strikes_for_incoherent) {
            if (broken || was_incoherent) {
                d_arc += !first;
                d_reference_tecu = tec;
            }
            now.dstec_tecu = tec - d_reference_tecu;
            now.dstec_variance_tecu2 = variance;
        }
        d_last_s = now.time_s;
        d_last_tec = tec;
        d_last_mapping = now.mapping;
        d_last_arc_in = arc_in;
        d_last_satellite = now.satellite;
    }
    now.arc = d_arc;
    now.trend = d_trend;
    now.incoherent = d_strikes >= strikes_for_incoherent;
}

} // namespace gr::kaisac
