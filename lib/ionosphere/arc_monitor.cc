// SPDX-License-Identifier: GPL-3.0-or-later
#include "arc_monitor.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double slow_memory = 3000;          // epochs: a threshold at 4.5 sigma needs sigma to 2 %
constexpr double fast_memory = 64;            // epochs, which give a variance to 18 %
constexpr double least_variance_tecu2 = 1e-6; // so that a log with no noise has a limit too

// More than the largest measured flares need: their slant rate changes by 0.005 TECU/s each second.
constexpr double slope_noise_tecu2_s3 = 1e-4;
constexpr double step_sigmas = 6.5;
constexpr double step_memory_s = 0.5;
constexpr double least_step_tecu = 0.5;

// The largest measured flares reach 0.15 TECU/s, and backgrounds 100 TECU.
constexpr double fastest_vertical_tecu_s = 0.4;
constexpr double highest_vertical_tecu = 100;
constexpr double slope_memory_s = 120;

// One or two restarts can be a step in the hardware; a free LNB gives them without end.
constexpr int strikes_for_incoherent = 3;
constexpr double between_steps_s = 10; // two slips this close are rather a wrong slope
constexpr double strike_memory_s = 300;
// `incoherent` ends after a steady time as long as the fault, so that it does not flicker.
constexpr double shortest_calm_s = 120;
constexpr double longest_calm_s = 1800;
constexpr double calm_epochs = 20; // a slow log needs this many rows to show that it is steady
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

void noise_meter::add(double tec_tecu, double thermal_tecu2, double step_s, bool continuous)
{
    if (const bool known = !std::isnan(thermal_tecu2); known != d_thermal_known) {
        *this = {};
        d_thermal_known = known;
    }
    const double thermal = d_thermal_known ? thermal_tecu2 : 1;
    d_run = continuous ? std::min(d_run + 1, 3) : 1;
    if (d_run == 3) {
        const double longer = step_s / d_step_s; // a slope must cancel in uneven rows too
        double ratio =
            square(tec_tecu - d_tec[0] - longer * (d_tec[0] - d_tec[1])) /
            (thermal + square(1 + longer) * d_thermal[0] + square(longer) * d_thermal[1]);
        if (d_slow.count >= 8)
            ratio = std::min(
                ratio, 16 * std::max(d_slow.value, d_thermal_known ? 1 : least_variance_tecu2));
        d_slow.add(ratio, slow_memory);
        d_fast.add(ratio, fast_memory);
        if (d_fast.value > 2.5 * d_slow.value || d_fast.value < d_slow.value / 3)
            d_slow = d_fast;
    }
    d_step_s = step_s;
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
    d_step_s = unknown;
    if (suspect)
        strike(now, 1);
}

void arc_monitor::strike(const epoch& now, int count)
{
    if (!incoherent())
        d_incoherent_s = now.time_s;
    d_strikes = std::min(d_strikes + count, strikes_for_incoherent);
    d_last_strike_s = now.time_s;
}

bool arc_monitor::incoherent() const { return d_strikes == strikes_for_incoherent; }

// A drifting oscillator is steady for a while at each turn, so the wait grows with the fault.
void arc_monitor::forgive(const epoch& now)
{
    const double earned_s =
        incoherent() ? std::clamp(d_last_strike_s - d_incoherent_s, shortest_calm_s, longest_calm_s)
                     : strike_memory_s;
    if (now.time_s - d_last_strike_s > std::max(earned_s, calm_epochs * now.epoch_s))
        d_strikes = 0;
}

bool arc_monitor::stepped(const epoch& now, double tec_tecu, double variance, double step_s)
{
    const double miss = std::abs(tec_tecu - d_line.level);
    const double quarter_cycle_tecu = pi / 2 / std::abs(now.gf_gain_rad_tecu);
    const double limit = std::max(step_sigmas * std::sqrt(d_line.p_level + variance),
                                  std::min(least_step_tecu, quarter_cycle_tecu));
    // A step too small for one epoch to show still shows in the next few together.
    const double keep = step_memory_s / (step_memory_s + step_s),
                 sigma = std::sqrt(d_line.p_level + variance);
    const double recent = keep * d_recent_miss + (1 - keep) * (tec_tecu - d_line.level);
    const double recent_limit = step_sigmas * sigma * std::sqrt((1 - keep) / (1 + keep));
    d_recent_miss = std::isnan(recent) ? 0 : recent;
    // Across missing epochs, continuity stands only if a slip would have shown.
    return miss > limit || std::abs(recent) > std::max(recent_limit, least_step_tecu) ||
           (step_s > 1.5 * now.epoch_s && limit > 2 * quarter_cycle_tecu);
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

bool arc_monitor::follow(const epoch& now, double tec_tecu, double variance, bool broken)
{
    const double step_s = now.time_s - d_last_s;
    if (std::isnan(variance) || d_trend_epochs == 0) {
        d_trend_epochs = 1;
    } else if (d_trend_epochs == 1) {
        if (!broken) {
            d_line = {tec_tecu, (tec_tecu - d_last_tec) / step_s, variance, variance / step_s,
                      2 * variance / square(step_s)};
            d_trend_epochs = 2;
        }
    } else {
        d_line.predict(step_s);
        if (!broken && stepped(now, tec_tecu, variance, step_s)) {
            broken = true;
            if (now.time_s - d_step_s < std::max(between_steps_s, 1.5 * now.epoch_s))
                new_trend(now, true);
            else
                d_step_s = now.time_s;
        }
        if (broken) {
            d_line.restart_level(tec_tecu, variance);
            d_recent_miss = 0;
        } else {
            d_line.update(tec_tecu, variance);
            if (slope_ran_away(now, step_s))
                new_trend(now, true);
        }
    }
    return broken;
}

void arc_monitor::measure(epoch& now, double tec_tecu, double thermal_tecu2)
{
    const bool first = std::isnan(d_last_s), was_incoherent = incoherent();
    const bool new_satellite = !first && now.satellite != d_last_satellite;
    if (new_satellite)
        new_trend(now, false);
    const double variance = d_noise.variance_tecu2(thermal_tecu2);
    const bool broken =
        follow(now, tec_tecu, variance, first || new_satellite || now.arc != d_last_arc_in);
    const double step_s = now.time_s - d_last_s;
    d_noise.add(tec_tecu, thermal_tecu2, step_s, !broken && step_s < 1.5 * now.epoch_s);

    // Noise of a radian, which neither C/N0 nor ionosphere explains, makes the phase unusable.
    const double most_tecu =
        std::max(1 / std::abs(now.gf_gain_rad_tecu), fastest_vertical_tecu_s * now.epoch_s);
    if (variance > square(most_tecu) && !(variance <= 4 * thermal_tecu2))
        strike(now, strikes_for_incoherent);
    forgive(now);
    if (!incoherent()) {
        if (broken || was_incoherent) {
            d_arc += !first;
            d_reference_tecu = tec_tecu;
        }
        now.dstec_tecu = tec_tecu - d_reference_tecu;
        now.dstec_variance_tecu2 = variance;
    }
    d_last_s = now.time_s;
    d_last_tec = tec_tecu;
    d_last_mapping = now.mapping;
    d_last_arc_in = now.arc;
    d_last_satellite = now.satellite;
}

void arc_monitor::process(epoch& now)
{
    const double thermal_tecu2 = std::exchange(now.dstec_variance_tecu2, unknown);
    const double tec_tecu = now.gf_phase_rad / now.gf_gain_rad_tecu;
    if (std::isfinite(tec_tecu) && !now.incoherent) // the tracker may know already
        measure(now, tec_tecu, thermal_tecu2);
    now.arc = d_arc;
    now.trend = d_trend;
    now.incoherent = now.incoherent || incoherent();
}

} // namespace gr::kaisac
