// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem_check.h"

namespace gr::kaisac
{

/*!
 * Estimates what the link loses and the beacon does not.
 *
 * It is a Kalman filter of a slow random walk, which drops its past when the reports move away from
 * it. A worse link is believed at once, and a better one at `recovery_db_s`.
 */
class modem_offset
{
public:
    //! Sets what is assumed before the first report.
    void assume(double offset_db) { d_trusted_db = d_mean_db = offset_db; }

    //! Takes a report's loss less the beacon's. Returns by how much the link jumped up, if it did.
    double add(double time_s, const fade_belief& measured, double step_s, bool may_read_high)
    {
        d_variance_db2 += wander_db2_s * std::fmax(time_s - std::exchange(d_last_s, time_s), 0);
        const double innovation_db = measured.mean_db - d_mean_db;
        const double limit_db = outlier_sigmas * std::sqrt(d_variance_db2 + measured.variance_db2);
        const bool outlier = std::abs(innovation_db) > limit_db;
        const double before_db = std::exchange(d_outlier_db, outlier ? innovation_db : 0);
        if (outlier && before_db * innovation_db <= 0)
            return 0;
        d_outlier_db = 0;

        // A running mean of n readings has the variance of a plain mean of 2 n - 1.
        d_recent_db += (innovation_db - d_recent_db) / least_readings;
        if (outlier || std::abs(d_recent_db) > limit_db / std::sqrt(2 * least_readings - 1)) {
            const double smaller_db =
                std::abs(before_db) < std::abs(innovation_db) ? before_db : innovation_db;
            d_mean_db += outlier ? smaller_db : d_recent_db;
            d_variance_db2 = measured.variance_db2 / (outlier ? 2 : least_readings);
            d_recent_db = 0;
        } else {
            const double gain = d_variance_db2 / (d_variance_db2 + measured.variance_db2);
            d_mean_db += gain * innovation_db;
            d_variance_db2 *= 1 - gain;
            d_recent_db *= 1 - gain;
        }
        // Reports that may read high do not make the offset better than it was without them.
        d_dry_db = may_read_high ? d_dry_db : d_mean_db;
        d_trusted_db = std::max({d_mean_db, d_trusted_db - recovery_db_s * step_s, d_dry_db});
        return outlier ? std::max(-innovation_db, 0.0) : 0;
    }

    //! Says that the beacon's loss has been lowered by this much, for no change of the link.
    void shift(double by_db) { d_trusted_db = std::max(d_trusted_db, d_mean_db += by_db); }
    //! Says that the beacon has jumped, so that the offset of the last dry spell no longer holds.
    void forget_dry() { d_dry_db = -INFINITY; }
    //! Makes the offset no better than this, until reports show otherwise.
    void limit_for_now(double offset_db) { shift(std::fmax(offset_db - d_mean_db, 0)); }
    //! Takes back whatever has made the offset better than this.
    void limit_to(double offset_db)
    {
        limit_for_now(offset_db);
        d_dry_db = std::max(d_dry_db, offset_db);
    }

    bool known() const { return !std::isnan(d_last_s); }
    double mean_db() const { return d_mean_db; }
    //! Returns the offset that the link is run on. Property 1: silence only widens it.
    fade_belief trusted(double time_s) const
    {
        return {std::max(d_trusted_db, d_outlier_db > 0 ? d_mean_db + d_outlier_db : -INFINITY),
                d_variance_db2 +
                    std::min(wander_db2_s * (time_s - d_last_s), square(scintillation_db))};
    }

private:
    static constexpr double wander_db2_s = 5e-5; // Amplifiers and pointing drift 0.4 dB in an hour.

    double d_last_s = unknown;                  // The time of the last report.
    double d_mean_db = 0, d_variance_db2 = 100; // The estimate, which at first may be 10 dB off.
    double d_trusted_db = 0;                    // The same, but slow to improve.
    double d_dry_db = -INFINITY;                // The estimate when the modem last saw no fade.
    double d_outlier_db = 0; // An outlier innovation that the next report has not yet confirmed.
    double d_recent_db = 0;  // The mean of the last few innovations.
};

} // namespace gr::kaisac
