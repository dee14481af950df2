// SPDX-License-Identifier: GPL-3.0-or-later
#include "onset_fit.h"

namespace gr::kaisac
{

// Each matched filter looks for flares with one particular rise time. In this file, a name that
// ends in `_onsets` is a duration in multiples of that rise time.
namespace
{
// The quiet ionosphere's variance is averaged over this many flare rise times. An average of that
// length has a standard error of about 7 %.
constexpr double memory_onsets = 100;
// Until the quiet ionosphere's variance has been measured, an assumed value is used. The weight of
// that value decays with this time constant, in flare rise times.
constexpr double prior_onsets = 1.3;
// The variance of the quiet ionosphere may be underestimated while there is little data. When the
// data spans n flare rise times, the variance is multiplied by 1 + inflation_onsets / (n + 1).
constexpr double inflation_onsets = 10;
// Data is delayed before it is used to measure the quiet ionosphere, so that the start of a flare
// can still be left out. The delay is normally 2 flare rise times (`waiting_onsets`). While TEC
// keeps rising, up to 8 more are added (`longest_wait_onsets`).
constexpr double waiting_onsets = 2, longest_wait_onsets = 8;
// A flare is assumed to begin up to this many rise times before the matched filter responds to it.
constexpr double lead_onsets = 1.5;
// TEC counts as rising while the matched filter's output exceeds this many standard deviations.
constexpr double calm_sigmas = 1;
// When the variance of the quiet ionosphere is measured, values are clipped at this many standard
// deviations. A single jump in TEC then cannot inflate the variance.
constexpr double clip_sigmas = 3;
// A gap in the data starts a new arc if it exceeds this fraction of the flare's rise time. This
// keeps the fit from bridging a gap that could hide half of the rise.
constexpr double longest_gap_onsets = 0.45;
// Rain shifts the tones' phases, which causes an error in the measured TEC. The error's standard
// deviation is taken to be this fraction of its upper bound, which `rain_uncertainty` gives.
constexpr double rain_share = 0.5;
// The TEC error from changing raindrop size is modelled as a random walk. This factor converts its
// variance over one flare rise time into the variance of the matched filter's output.
constexpr double drift_gain = 2;
// The assumed rms horizontal gradient of TEC, which a moving satellite turns into a false rise. The
// value was tuned on five DORIS passes, all at night.
constexpr double gradient_tecu_m = 0.05 / 100e3;

enum column { one, time, mapping, onset, tec, rain, columns };
using products = std::array<std::array<double, columns>, columns>;

//! Performs one step of Gaussian elimination on the normal equations: removes from the later
//! columns what column `known` explains. Only the upper triangle is updated.
void eliminate(products& sums, int known)
{
    for (int row = known + 1; row < tec; row++) {
        const double share = sums[known][row] / sums[known][known];
        for (int column = row; column < columns; column++)
            sums[row][column] -= share * sums[known][column];
    }
}
} // namespace

onset_fit::onset_fit(const onset_fit_config& config)
    : d_config(config), d_bins(config.baseline_bins + config.shape.size()),
      d_wander_tecu2(square(config.prior_wander_tecu))
{
}

void onset_fit::clear()
{
    std::fill(d_bins.begin(), d_bins.end(), bin{});
    d_open = {};
    d_waiting.clear();
    d_height_tecu = d_slope_tecu_s = unknown;
}

void onset_fit::add(const epoch& now,
                    int64_t index,
                    const onset_disturbances& disturbances,
                    bool learn)
{
    d_onset_s = now.epoch_s * d_config.epochs_per_bin * d_config.shape.size();
    if (index - d_open_index > int64_t(d_bins.size()) * d_config.epochs_per_bin) {
        clear();
        d_open_index = index;
    }
    while (index >= d_open_index + d_config.epochs_per_bin)
        close_bin(disturbances, learn);
    if (std::isfinite(now.dstec_variance_tecu2)) {
        // A long gap starts a new arc, because a rise across it could be a phase slip or the
        // curvature of the background.
        const double missing_s = now.time_s - std::exchange(d_last_s, now.time_s) - now.epoch_s;
        d_arc += std::exchange(d_arc_in, now.arc) != now.arc ||
                 missing_s > longest_gap_onsets * d_onset_s;
        if (d_arc != d_open.arc)
            d_open = {0, 0, 0, 0, 0, d_arc};
        const double weight = 1 / now.dstec_variance_tecu2,
                     share = weight / (d_open.weight += weight);
        d_open.time_s += share * (now.time_s - d_open.time_s);
        d_open.mapping += share * (now.mapping - d_open.mapping);
        d_open.tec_tecu += share * (now.dstec_tecu - d_open.tec_tecu);
        d_open.rain_tecu += share * (disturbances.rain.latest_tecu() - d_open.rain_tecu);
    }
    if (index + 1 == d_open_index + d_config.epochs_per_bin)
        close_bin(disturbances, learn);
    if (!learn)
        d_waiting.clear();
}

void onset_fit::close_bin(const onset_disturbances& disturbances, bool learn)
{
    d_bins.erase(d_bins.begin());
    d_bins.push_back(d_open);
    d_open = {};
    d_open_index += d_config.epochs_per_bin;
    fit(disturbances);
    d_rising_bins = d_height_tecu > calm_sigmas * sigma_tecu() ? d_rising_bins + 1 : 0;
    if (learn && !std::isnan(d_height_tecu))
        learn_wander();
}

double onset_fit::shape(size_t bin) const
{
    return int(bin) < d_config.baseline_bins ? 0 : d_config.shape[bin - d_config.baseline_bins];
}

void onset_fit::fit(const onset_disturbances& disturbances)
{
    d_height_tecu = unknown;
    const bin& newest = d_bins.back();
    if (newest.weight == 0)
        return;
    products total{};
    int baseline = 0;
    double seen = 0; // The fraction of the onset's rise that is not hidden by breaks between arcs.
    for (size_t k = 0; k < d_bins.size();) {
        if (d_bins[k].weight == 0) {
            k++;
            continue;
        }
        products sums{};
        const bin& first = d_bins[k];
        double last_shape = shape(k);
        for (; k < d_bins.size() && (d_bins[k].arc == first.arc || d_bins[k].weight == 0); k++) {
            const bin& here = d_bins[k];
            const int age = int(k) - d_config.baseline_bins;
            if (here.weight > 0)
                seen += shape(k) - std::exchange(last_shape, shape(k));
            const double moved = here.mapping - first.mapping;
            const double values[columns] = {1,
                                            here.time_s - first.time_s,
                                            moved,
                                            shape(k) * here.mapping,
                                            here.tec_tecu - first.tec_tecu -
                                                d_config.vtec0_tecu * moved,
                                            here.rain_tecu - first.rain_tecu};
#pragma GCC unroll 4
            for (int row = one; row < tec; row++)
#pragma GCC unroll 6
                for (int column = row; column < columns; column++)
                    sums[row][column] += here.weight * values[row] * values[column];
            baseline += age < 0 && here.weight > 0;
        }
        eliminate(sums, one);
        for (int row = time; row < tec; row++)
            for (int column = row; column < columns; column++)
                total[row][column] += sums[row][column];
    }
    if (baseline < d_config.least_baseline_bins || !(total[time][time] > 0))
        return;
    d_slope_tecu_s = total[time][tec] / total[time][time];
    total[mapping][mapping] += 1 / square(d_config.vtec0_sigma_tecu);
    eliminate(total, time);
    eliminate(total, mapping);
    if (!(total[onset][onset] > 1e-6 * newest.weight && seen > 0))
        return;
    d_thermal_tecu2 = 1 / total[onset][onset];
    d_height_tecu = total[onset][tec] * d_thermal_tecu2;
    d_mapping = newest.mapping;
    d_seen = seen;
    d_rain_tecu2 = drift_gain * disturbances.rain.drift_tecu2(d_onset_s) / square(d_mapping);
    d_disturbance_tecu2 = d_rain_tecu2 + square(rain_share * total[onset][rain] * d_thermal_tecu2) +
                          square(gradient_tecu_m * disturbances.ray_speed_m_s * d_onset_s);
}

void onset_fit::learn_wander()
{
    const double onset_bins = d_config.shape.size();
    // Skip rainy periods. Rain would inflate `d_wander_tecu2`, the quiet ionosphere's variance, for
    // hours.
    if (d_rain_tecu2 > d_thermal_tecu2 + d_wander_tecu2)
        return;
    d_waiting.push_back({square(d_seen * d_height_tecu), square(d_seen) * d_thermal_tecu2});
    if (d_waiting.size() <= waiting_onsets * onset_bins)
        return;
    d_prior_share *= std::exp(-1 / (prior_onsets * onset_bins));
    // The quiet ionosphere's variance is learned from the fitted rises in TEC. They wait in a queue
    // first, so that they can be discarded if a flare alarm follows. They wait longer while TEC is
    // rising, because a slow flare takes minutes to raise an alarm.
    const double waited = waiting_onsets + std::min(rising_onsets(), longest_wait_onsets);
    for (; d_waiting.size() > waited * onset_bins; d_waiting.pop_front())
        learn_height(d_waiting.front()[0], d_waiting.front()[1]);
    d_wander_tecu2 = d_prior_share * square(d_config.prior_wander_tecu) + d_learned_tecu2;
}

void onset_fit::learn_height(double power, double thermal)
{
    const double onset_bins = d_config.shape.size();
    const double prior_tecu2 = d_prior_share * square(d_config.prior_wander_tecu);
    const double expected = thermal + std::max(d_mean_excess.value, 0.0) + prior_tecu2;
    // Ignore this fit if its thermal noise is far above the average, as in a fade, because it then
    // says little about the ionosphere. The average is still raised a little, so that a permanent
    // increase in noise does not cause fits to be ignored for ever.
    if (d_mean_thermal.count > 0 && thermal > 4 * (d_mean_thermal.value + d_wander_tecu2) &&
        power < square(clip_sigmas) * expected) {
        d_mean_thermal.add(4 * d_mean_thermal.value, memory_onsets * onset_bins);
        return;
    }
    d_mean_excess.add(std::min(power, square(clip_sigmas) * expected) - thermal,
                      memory_onsets * onset_bins);
    d_mean_thermal.add(thermal, memory_onsets * onset_bins);

    // `excess_tecu2` is the measured variance beyond thermal noise. It is lowered by two standard
    // errors, so that chance variation in the thermal noise is not attributed to the ionosphere.
    const double independent = d_mean_excess.count / onset_bins * std::min(onset_bins, 2.0);
    const double excess_tecu2 =
        d_mean_excess.value - 2 * std::sqrt(2 / independent) * d_mean_thermal.value;
    // An estimate from a short time may be too low, so it is scaled up.
    const double inflation = 1 + inflation_onsets * onset_bins / (d_mean_excess.count + onset_bins);
    d_learned_tecu2 = inflation * std::max(0.0, excess_tecu2);
}

// Returns the standard deviation of the fitted rise in TEC. If only a fraction `d_seen` of the rise
// was observed, the fit extrapolates by 1 / `d_seen`, which also magnifies the non-thermal errors.
double onset_fit::sigma_tecu() const
{
    const double non_thermal_tecu2 =
        d_disturbance_tecu2 + square(d_config.wander_safety) * d_wander_tecu2;
    return std::sqrt(d_thermal_tecu2 + non_thermal_tecu2 / square(d_seen));
}

double onset_fit::rising_onsets() const { return double(d_rising_bins) / d_config.shape.size(); }

// Estimates how many seconds ago TEC began to rise, erring on the long side. The estimate is the
// matched filter's delay plus twice the time for which the rise has been detectable. The factor of
// two allows for the early part of the rise, which noise hides.
double onset_fit::reach_s() const { return d_onset_s * (lead_onsets + 2 * rising_onsets()); }

double onset_fit::z(double slope_tecu_s, double dip_tecu) const
{
    const double fall_tecu_s = slope_tecu_s > d_slope_tecu_s ? slope_tecu_s - d_slope_tecu_s : 0;
    const double height_tecu = d_height_tecu - dip_tecu - 2 * fall_tecu_s * d_onset_s / d_mapping;
    // `least_sigma_tecu` is a lower limit on the standard deviation, so that a negligible rise in
    // TEC causes no alarm. The fit underestimates a rise that lasts longer than its template. To
    // compensate, the limit is divided by `lasted`, the rise's duration in template lengths.
    const double lasted = std::max(1.0, rising_onsets() - lead_onsets + 1);
    // Dividing by `d_seen` makes the limit larger if gaps in the data hid part of the flare.
    return height_tecu / std::max(sigma_tecu(), d_config.least_sigma_tecu / d_seen / lasted);
}

} // namespace gr::kaisac
