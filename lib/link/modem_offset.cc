// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem_offset.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double wander_db2_s = 5e-5; // 0.4 dB in an hour, as amplifiers and pointing drift
} // namespace

double modem_offset::add(double time_s, const fade_belief& measured, double step_s, bool in_fade)
{
    d_variance_db2 += wander_db2_s * std::fmax(time_s - std::exchange(d_last_s, time_s), 0);
    const double miss_db = measured.mean_db - d_mean_db;
    const double limit_db = odd_sigmas * std::sqrt(d_variance_db2 + measured.variance_db2);
    const bool odd = std::abs(miss_db) > limit_db;
    const double before_db = std::exchange(d_odd_db, odd * miss_db);
    if (odd && before_db * miss_db <= 0)
        return 0;
    d_odd_db = 0;

    // A running mean of n readings has the variance of a plain mean of 2 n - 1.
    d_recent_miss_db += (miss_db - d_recent_miss_db) / least_readings;
    if (odd || std::abs(d_recent_miss_db) > limit_db / std::sqrt(2 * least_readings - 1)) {
        const double shift_db = !odd          ? d_recent_miss_db
                                : miss_db > 0 ? std::min(miss_db, before_db)
                                              : std::max(miss_db, before_db);
        d_mean_db += shift_db;
        d_variance_db2 = measured.variance_db2 / (odd ? 2 : least_readings);
        d_recent_miss_db = 0;
    } else {
        const double gain = d_variance_db2 / (d_variance_db2 + measured.variance_db2);
        d_mean_db += gain * miss_db;
        d_variance_db2 *= 1 - gain;
        d_recent_miss_db *= 1 - gain;
    }
    d_trusted_db = std::max(d_mean_db, d_trusted_db - recovery_db_s * step_s);
    // A modem that averages or flattens reads high in a fade, so there it cannot improve the link.
    if (in_fade)
        d_trusted_db = std::max(d_trusted_db, d_dry_db);
    else
        d_dry_db = d_mean_db;
    return odd ? std::max(-miss_db, 0.0) : 0;
}

void modem_offset::shift(double beacon_db)
{
    d_mean_db -= beacon_db;
    d_trusted_db = std::max(d_trusted_db, d_mean_db);
}

void modem_offset::distrust(double offset_db)
{
    for (double* one : {&d_mean_db, &d_trusted_db, &d_dry_db})
        *one = std::max(*one, offset_db);
}

fade_belief modem_offset::trusted(double time_s) const
{
    return {std::max(d_trusted_db, d_odd_db > 0 ? d_mean_db + d_odd_db : -INFINITY),
            d_variance_db2 +
                std::min(wander_db2_s * (time_s - d_last_s), square(scintillation_db))};
}

} // namespace gr::kaisac
