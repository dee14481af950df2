// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem_check.h"

namespace gr::kaisac
{

/*!
 * Estimates the offset between two measures of the link's loss: the drop in Es/N0 that the modem
 * reports, minus the drop that is predicted from the beacon.
 *
 * The estimator is a Kalman filter for a slow random walk. It is reinitialised when the reports
 * move away from the estimate. A rise of the offset (a worse link) takes effect at once, whereas a
 * fall is rate-limited to `recovery_db_s` dB per second.
 */
class modem_offset
{
public:
    //! Sets the offset that is assumed before the first report.
    void assume(double offset_db) { d_trusted_db = d_mean_db = offset_db; }

    //! Updates the estimate with `measured`, which is the modem's loss minus the beacon's loss.
    //! Returns 0, or the size of a sudden drop in that offset once two reports have shown it.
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

        // An exponential mean with a memory of n readings has the same variance as a plain mean of
        // 2 n - 1 readings.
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
        // In a fade, a modem may report too high an Es/N0, which would lower the offset and make
        // the link look better than it is. The offset that controls the link (`d_trusted_db`) is
        // therefore not allowed below its last dry-weather value.
        d_dry_db = may_read_high ? d_dry_db : d_mean_db;
        d_trusted_db = std::max({d_mean_db, d_trusted_db - recovery_db_s * step_s, d_dry_db});
        return outlier ? std::max(-innovation_db, 0.0) : 0;
    }

    //! Raises the offset by `by_db`. Use it when the beacon's loss has been corrected downward by
    //! that much, so that the estimated loss of the link stays the same.
    void shift(double by_db) { d_trusted_db = std::max(d_trusted_db, d_mean_db += by_db); }
    //! Forgets the modem-to-beacon offset that was measured in dry weather. Call this when the
    //! beacon's level has jumped, because that offset was relative to the old level.
    void forget_dry() { d_dry_db = -INFINITY; }
    //! Raises the offset to at least `offset_db`. Later reports may lower it again.
    void limit_for_now(double offset_db) { shift(std::fmax(offset_db - d_mean_db, 0)); }
    //! Raises the offset to at least `offset_db`. Unlike with `limit_for_now`, only a report
    //! outside a fade can bring the offset below that value again.
    void limit_to(double offset_db)
    {
        limit_for_now(offset_db);
        d_dry_db = std::max(d_dry_db, offset_db);
    }

    bool known() const { return !std::isnan(d_last_s); }
    double mean_db() const { return d_mean_db; }
    //! Returns the offset (modem's loss minus beacon's loss) that is used to control the link. An
    //! outlier that makes the link look worse applies at once, before it is confirmed. If the
    //! reports stop, the mean is held and only the variance grows (property 1 in
    //! docs/explanation/input-faults.md).
    fade_belief trusted(double time_s) const
    {
        return {std::max(d_trusted_db, d_outlier_db > 0 ? d_mean_db + d_outlier_db : -INFINITY),
                d_variance_db2 +
                    std::min(wander_db2_s * (time_s - d_last_s), square(scintillation_db))};
    }

private:
    // The variance that the offset's random walk gains per second, in dB^2. It amounts to 0.4 dB
    // rms in an hour, for the drift of amplifier gain and antenna pointing.
    static constexpr double wander_db2_s = 5e-5;

    double d_last_s = unknown; // The time of the last report.
    // The estimated offset and its variance. The initial standard deviation is 10 dB.
    double d_mean_db = 0, d_variance_db2 = 100;
    double d_trusted_db = 0; // The estimate, with improvements rate-limited.
    // The estimate of the modem's loss minus the beacon's loss, at the last report outside a fade.
    double d_dry_db = -INFINITY;
    double d_outlier_db = 0; // An outlier innovation that the next report has not yet confirmed.
    double d_recent_db = 0;  // The mean of the last few innovations.
};

} // namespace gr::kaisac
