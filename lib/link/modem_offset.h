// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem_level.h"

namespace gr::kaisac
{

/*!
 * What the link loses and the beacon does not.
 *
 * A Kalman filter of a slow random walk, which drops its past when the reports move away from it.
 * A worse link is believed at once, and a better one at `recovery_db_s`.
 */
class modem_offset
{
public:
    //! Sets what is assumed before the first report.
    void assume(double offset_db) { d_trusted_db = d_mean_db = offset_db; }
    //! Takes a report's loss less the beacon's. Returns by how much the link jumped up, if it did.
    double add(double time_s, const fade_belief& measured, double step_s, bool in_fade);
    //! Says that the beacon's loss has changed by this much for no change of the link.
    void shift(double beacon_db);
    //! Says that the beacon has jumped, so that the offset of the last dry spell no longer holds.
    void forget_dry() { d_dry_db = -INFINITY; }
    //! Takes back what has made it better than this.
    void distrust(double offset_db);

    bool known() const { return !std::isnan(d_last_s); }
    double mean_db() const { return d_mean_db; }
    //! What the link is run on.
    fade_belief trusted(double time_s) const;

private:
    static constexpr double any_db2 = 100; // 10 dB, which is any offset

    double d_last_s = unknown;
    double d_mean_db = 0, d_variance_db2 = any_db2, d_trusted_db = 0, d_dry_db = -INFINITY;
    double d_odd_db = 0; // the last miss, if it waits for the next to bear it out
    double d_recent_miss_db = 0;
};

} // namespace gr::kaisac
