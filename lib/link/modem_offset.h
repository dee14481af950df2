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

    //! Updates the estimate. `measured` is the drop in Es/N0 that the modem reports, minus the drop
    //! predicted from the beacon. If two reports in a row show that the modem's Es/N0 has jumped up
    //! relative to the prediction, returns the size of that jump in dB. Otherwise returns 0.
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

        // Reinitialise the filter after a confirmed outlier, or if the mean of the recent
        // innovations is too large to be noise. That mean is exponential, with a memory of n
        // readings, so its threshold is the one for a single reading divided by sqrt(2 n - 1).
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
        // In a fade, a modem may report too high an Es/N0, which would make the link look better
        // than it is. Reports in a fade therefore cannot lower `d_trusted_db`, the correction that
        // is added to the beacon's fade, below its last value in dry weather.
        d_dry_db = may_read_high ? d_dry_db : d_mean_db;
        d_trusted_db = std::max({d_mean_db, d_trusted_db - recovery_db_s * step_s, d_dry_db});
        return outlier ? std::max(-innovation_db, 0.0) : 0;
    }

    //! Raises the modem-to-beacon offset by `by_db`. Call this when the drop in Es/N0 predicted
    //! from the beacon has been reduced by that much, so that the sum of the two stays the same.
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
    //! Returns the modem-to-beacon offset that is used to control the link. It is cautious: a
    //! single report of a much lower Es/N0 takes effect at once, without waiting for a second one.
    //! If the reports stop, the offset keeps its last value, and only its variance grows.
    fade_belief trusted(double time_s) const
    {
        return {std::max(d_trusted_db, d_outlier_db > 0 ? d_mean_db + d_outlier_db : -INFINITY),
                d_variance_db2 +
                    std::min(wander_db2_s * (time_s - d_last_s), square(scintillation_db))};
    }

private:
    // The offset drifts with amplifier gain and antenna pointing, and is modelled as a random walk.
    // This is the variance that it gains per second, in dB^2, which gives 0.4 dB rms in an hour.
    static constexpr double wander_db2_s = 5e-5;

    double d_last_s = unknown; // The time of the last report.
    // The estimated offset and its variance. The initial standard deviation is 10 dB.
    double d_mean_db = 0, d_variance_db2 = 100;
    // A copy of `d_mean_db` that rises at once (a worse link), but falls only gradually.
    double d_trusted_db = 0;
    // The value of `d_mean_db`, the estimated offset, at the modem's last report outside a fade.
    double d_dry_db = -INFINITY;
    double d_outlier_db = 0; // An outlier innovation that the next report has not yet confirmed.
    double d_recent_db = 0;  // The mean of the last few innovations.
};

} // namespace gr::kaisac
