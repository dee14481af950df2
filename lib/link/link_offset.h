// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fade_filter.h"

namespace gr::kaisac
{

/*!
 * What the link loses and the beacon does not, from the modem's reports.
 *
 * A Kalman filter of a slow random walk, which lets go of its past when the reports lean to one
 * side: soon if the link is worse, and later if it is better. What it gives out falls only slowly.
 */
class link_offset
{
public:
    //! Sets what was assumed before the first report, from where trust starts.
    void start(double assumed_db) { d_trusted_db = d_mean_db = assumed_db; }
    //! Takes a report's loss less the beacon's, and how far the beacon's has moved since the last.
    void add(double time_s, const fade_belief& measured, double moved_db);
    //! Says that the next measurement is true, however far off.
    void loosen() { d_variance_db2 += loose_db2; }

    bool known() const { return !std::isnan(d_last_s); }
    //! The filter's own belief, against which a report is judged.
    fade_belief filtered() const { return {d_mean_db, d_variance_db2}; }
    //! What the link is run on.
    fade_belief trusted(double time_s) const;

private:
    static constexpr double loose_db2 = 100; // 10 dB, which is any offset

    double d_last_s = unknown;
    double d_mean_db = 0, d_variance_db2 = loose_db2, d_trusted_db = 0;
    double d_worse_sum = 0, d_better_sum = 0;
    running_mean d_recent_miss_db;
};

/*!
 * The margin that a modem needs beyond its ladder's thresholds, from the frames that it loses.
 */
class frame_margin
{
public:
    //! `allowed_share` of the frames may be lost at a rung's threshold.
    explicit frame_margin(double allowed_share) : d_allowed_share(allowed_share) {}

    //! `spare_db` is the Es/N0 over the threshold of the rung that the frames had; NaN if unknown.
    void add(double time_s, double frames, double errors, double spare_db, double round_trip_s);
    double db(double time_s) const;
    void start(double db)
    {
        d_raised_db = db;
        d_raised_s = 0;
    }

private:
    double d_allowed_share, d_excess_errors = 0;
    double d_raised_db = 0, d_raised_s = -INFINITY;
};

} // namespace gr::kaisac
