// SPDX-License-Identifier: GPL-3.0-or-later
#include "arc_monitor.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
// The long-term mean of the noise variance covers this many epochs. It is long because a detection
// threshold at 4.5 sigma needs sigma to be known to 2 %.
constexpr double slow_memory = 3000;
// A short-term estimate of the noise variance covers this many epochs, and is accurate to 18 %.
constexpr double fast_memory = 64;
// This minimum noise variance keeps the thresholds for phase steps above zero when the input has no
// noise.
constexpr double least_variance_tecu2 = 1e-6;

// The process noise of the slope. It is more than enough for the largest measured flares, whose
// slant TEC rate changes by 0.005 TECU/s per second.
constexpr double slope_noise_tecu2_s3 = 1e-4;
constexpr double step_sigmas = 6.5;
constexpr double step_memory_s = 0.5;
constexpr double least_step_tecu = 0.5;

// A limit on the plausible rate of vertical TEC. The largest measured flares reach 0.15 TECU/s.
constexpr double fastest_vertical_tecu_s = 0.4;
// The background's vertical TEC can be as high as this.
constexpr double highest_vertical_tecu = 100;
constexpr double slope_memory_s = 120;

// After this many suspicious changes of slope, the tones count as incoherent: their phases drift
// apart and give no TEC. One or two changes can come from a frequency step in the hardware, but a
// free-running LNB causes them continually.
constexpr int faults_for_incoherent = 3;
// Two phase steps within this time suggest that the estimated slope is wrong, rather than that two
// cycle slips have occurred.
constexpr double between_steps_s = 10;
constexpr double fault_memory_s = 300;
// The `incoherent` flag is cleared only after a hold-off time without faults, so that it does not
// toggle. The hold-off equals the time for which the faults went on, but is at least this long.
constexpr double shortest_calm_s = 120;
// The longest hold-off time before `incoherent` is cleared.
constexpr double longest_calm_s = 1800;
// The hold-off time is also at least this many epochs, which matters when epochs are long.
constexpr double calm_epochs = 20;
} // namespace

double noise_meter::variance_tecu2(double thermal_tecu2) const
{
    const double count = d_slow.count;
    if (std::isnan(thermal_tecu2)) {
        if (count < 4 || d_thermal_known)
            return unknown;
        // An estimate from few epochs is often too low, so it is scaled up.
        return std::max(d_slow.value * (1 + 10 / count), least_variance_tecu2);
    }
    // The measured noise is used only if it exceeds the thermal noise by four standard errors.
    // The standard error after n epochs is about 2 / sqrt(n). It exceeds the usual sqrt(2 / n)
    // because successive second differences of TEC are correlated.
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
        // The previous difference is scaled by the ratio of the time steps, so that a constant
        // slope cancels even if the epochs are unevenly spaced.
        const double longer = step_s / d_step_s;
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
    const double scale = 1 / (p_level + variance), innovation = tec_tecu - level;
    level += p_level * scale * innovation;
    slope += p_cross * scale * innovation;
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
        count_faults(now, 1);
}

void arc_monitor::count_faults(const epoch& now, int count)
{
    if (!incoherent())
        d_incoherent_s = now.time_s;
    d_faults = std::min(d_faults + count, faults_for_incoherent);
    d_last_fault_s = now.time_s;
}

bool arc_monitor::incoherent() const { return d_faults == faults_for_incoherent; }

// Clears `d_faults`, the count of implausible changes in TEC's slope, after a hold-off time with no
// such change. A drifting oscillator causes these changes, but looks stable for a while whenever
// its drift reverses. The hold-off must outlast such a pause, so it grows with the time for which
// the changes went on.
void arc_monitor::expire_faults(const epoch& now)
{
    const double wait_s =
        incoherent() ? std::clamp(d_last_fault_s - d_incoherent_s, shortest_calm_s, longest_calm_s)
                     : fault_memory_s;
    if (now.time_s - d_last_fault_s > std::max(wait_s, calm_epochs * now.epoch_s))
        d_faults = 0;
}

bool arc_monitor::stepped(const epoch& now, double tec_tecu, double variance, double step_s)
{
    const double innovation = std::abs(tec_tecu - d_line.level);
    const double quarter_cycle_tecu = pi / 2 / std::abs(now.gf_gain_rad_tecu);
    const double limit = std::max(step_sigmas * std::sqrt(d_line.p_level + variance),
                                  std::min(least_step_tecu, quarter_cycle_tecu));
    // The innovations are also averaged, which reveals a step that is too small to detect in one
    // epoch.
    const double keep = step_memory_s / (step_memory_s + step_s),
                 sigma = std::sqrt(d_line.p_level + variance);
    const double recent = keep * d_recent_innovation + (1 - keep) * (tec_tecu - d_line.level);
    const double recent_limit = step_sigmas * sigma * std::sqrt((1 - keep) / (1 + keep));
    d_recent_innovation = std::isnan(recent) ? 0 : recent;
    // After missing epochs, the arc continues only if `limit` is still small enough to reveal a
    // cycle slip.
    return innovation > limit || std::abs(recent) > std::max(recent_limit, least_step_tecu) ||
           (step_s > 1.5 * now.epoch_s && limit > 2 * quarter_cycle_tecu);
}

bool arc_monitor::slope_is_implausible(const epoch& now, double step_s)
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
            d_recent_innovation = 0;
        } else {
            d_line.update(tec_tecu, variance);
            if (slope_is_implausible(now, step_s))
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

    // Very noisy phase marks the tones as incoherent at once. The rms noise must exceed all of
    // these: one radian, the largest plausible change of TEC in an epoch, and twice the rms thermal
    // noise.
    const double most_tecu =
        std::max(1 / std::abs(now.gf_gain_rad_tecu), fastest_vertical_tecu_s * now.epoch_s);
    if (variance > square(most_tecu) && !(variance <= 4 * thermal_tecu2))
        count_faults(now, faults_for_incoherent);
    expire_faults(now);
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
    // The tracker may already have marked the tones as incoherent.
    if (std::isfinite(tec_tecu) && !now.incoherent)
        measure(now, tec_tecu, thermal_tecu2);
    now.arc = d_arc;
    now.trend = d_trend;
    now.incoherent = now.incoherent || incoherent();
}

} // namespace gr::kaisac
