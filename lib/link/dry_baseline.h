// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

/*!
 * The level that an input would have now without weather, from its past alone.
 *
 * It follows a receiver's drift, which is slow, and its steps, which are sudden. It holds while the
 * level falls as only weather makes it.
 */
class dry_baseline
{
public:
    //! Returns how far the level lies under it. Light rain of 1 dB takes `scale` dB from the level.
    double add(double time_s, double level_db, double step_s, double scale);
    //! Starts from this, where the source has a zero of its own; else from the first minute.
    void start_at(double dry_db);
    //! The depth as a mean of the last minute.
    double depth_db() const { return d_dry_db - d_mean_db.value; }

private:
    void take_jump(double rise_db, double since_s, double scale);
    void settle(double step_s, double scale);
    void shift(double by_db);

    double d_dry_db = unknown, d_last_db = unknown, d_last_s = unknown;
    running_mean d_mean_db, d_slow_db, d_change_db2;
    double d_stepped_db = 0; // what steps down have taken, and a step up may give back
    double d_wet_s = 0;
    bool d_given = false;

    // A jump down that rain could have made too. It is a step if the level then stays.
    double d_doubtful_db = 0, d_doubtful_s = 0;
};

} // namespace gr::kaisac
