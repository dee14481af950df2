// SPDX-License-Identifier: GPL-3.0-or-later
#include "attenuation_meter.h"

#include "link/rain_noise.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double dry_db = 0.15, dry_memory_s = 30;
constexpr double least_gain_step_db = 0.4, gain_allowance = 1.2;
// The meter learns from its readings how much noise rain adds, and the `system_noise_k` setting
// gives the first guess. That guess counts as much as this many seconds of readings in a deep fade.
constexpr double prior_s = 0.3;
constexpr double noise_ratio_memory_s = 3600;
} // namespace

attenuation_meter::attenuation_meter(double system_noise_k)
    : d_rain_noise_ratio(system_noise_k > 0 ? rain_k / system_noise_k : 0)
{
}

double attenuation_meter::from_level(double time_s, double level_db, double step_s)
{
    return d_baseline.add(time_s, level_db, step_s, 1);
}

// Detects steps in the receiver's gain, which change the noise power at once but leave the C/N0
// unchanged.
void attenuation_meter::follow_gain(double ratio_db, double noise_db)
{
    const double step_db = noise_db - std::exchange(d_last_noise_db, noise_db);
    const double carrier_db = step_db + ratio_db - std::exchange(d_last_ratio_db, ratio_db);
    if (std::abs(step_db) > least_gain_step_db && carrier_db / step_db > 0.5) {
        d_gain_db += step_db;
        d_gain_doubt_db = std::max({d_gain_doubt_db, std::abs(d_gain_db), std::abs(step_db)});
    }
}

// The noise power rises in proportion to the rain's emissivity. Returns the least-squares slope of
// that relation.
double attenuation_meter::learned_noise_ratio(double attenuation_db, double rise_db, double step_s)
{
    const double share = emissivity(std::max(attenuation_db, 0.0));
    const double keep = 1 - square(share) * std::min(step_s / noise_ratio_memory_s, 1.0);
    d_rise_sum_s = keep * d_rise_sum_s + step_s * share * (from_db(rise_db) - 1);
    d_emissivity_sum_s = keep * d_emissivity_sum_s + step_s * square(share);
    return std::max((d_rise_sum_s + prior_s * d_rain_noise_ratio) / (d_emissivity_sum_s + prior_s),
                    0.0);
}

double attenuation_meter::from_ratio(double time_s, double ratio_db, double noise_db, double step_s)
{
    if (std::isnan(noise_db))
        return without_rain_noise_db(
            d_baseline.add(time_s, ratio_db, step_s, 1 + d_rain_noise_ratio), d_rain_noise_ratio);

    const double noise_rise_db = std::isnan(d_last_noise_db) ? 0 : noise_db - d_last_noise_db;
    const double loss_db = d_baseline.add(time_s, ratio_db, step_s, 1, noise_rise_db);
    follow_gain(ratio_db, noise_db);
    if (!d_dry_noise_db.count || (d_baseline.depth_db() < dry_db && loss_db < 2 * dry_db)) {
        d_dry_noise_db.add(noise_db, dry_memory_s / step_s);
        const double keep = 1 - std::min(step_s / dry_memory_s, 1.0);
        d_gain_db *= keep;
        d_gain_doubt_db *= keep;
    }
    // `loss_db` is the drop in C/N0. Subtracting the rise in noise leaves `carrier_db`, the drop in
    // the carrier's power. This is the attenuation, unless the receiver's gain has changed.
    const double rise_db = noise_db - d_dry_noise_db.value, carrier_db = loss_db - rise_db;
    // `by_ratio_db` estimates the attenuation from the C/N0 instead. Gain steps falsify
    // `carrier_db`, whereas solar noise and interference falsify `by_ratio_db`. The result follows
    // `by_ratio_db`, but may differ from `carrier_db` only by as much as recent gain steps could
    // explain (`doubt_db`).
    const double by_ratio_db = without_rain_noise_db(
        loss_db, learned_noise_ratio(std::min(carrier_db, loss_db), rise_db, step_s));
    const double doubt_db = gain_allowance * d_gain_doubt_db;
    return std::min(std::clamp(by_ratio_db, carrier_db - doubt_db, carrier_db + doubt_db),
                    std::max(loss_db, by_ratio_db));
}

} // namespace gr::kaisac
