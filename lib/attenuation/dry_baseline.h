// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/jump_detector.h"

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
    /*!
     * Returns how far the level lies under it. Light rain of 1 dB takes `scale` dB from the level.
     * What a change of the noise, by `noise_rise_db`, has done to a C/N0 is no step.
     */
    double
    add(double time_s, double level_db, double step_s, double scale, double noise_rise_db = 0);
    //! Starts from this, where the source has a zero of its own; else from the first minute.
    void start_at(double dry_db);
    //! The depth as a mean of the last minute.
    double depth_db() const { return d_dry_db - d_mean_db.value; }
    /*!
     * Returns how far it has moved since the last call, less the steps of gain; NaN at first. The
     * sum of these, less the depth, is the level as a receiver without steps would give it.
     */
    double take_drift_db();

private:
    static constexpr double least_step_db = 0.4;

    void take_jump(const level_jump& jump, double level_db, double rain_db_s, double scale);
    void take_back_jump();
    bool take_back_glitch(double level_db);
    void settle(double step_s, double scale);
    void shift(double by_db);

    jump_detector d_jumps{least_step_db};
    double d_dry_db = unknown, d_last_s = unknown;
    running_mean d_recent_db, d_mean_db, d_slow_db;
    double d_stepped_db = 0; // what steps down have taken, and a step up may give back
    double d_wet_s = 0;
    double d_taken_db = unknown; // the baseline at the last take_drift_db(), and the steps since
    bool d_given = false;
    double d_heard_s = 0; // The time that all readings cover.

    // The last jump, until some readings have borne it out.
    struct {
        double from_db = 0, rise_db = 0, shift_db = 0, gain_db = 0;
        int readings_left = 0;
    } d_jump;

    // A jump down that rain could have made too. It is a step if the level then stays.
    double d_doubtful_db = 0, d_doubtful_s = 0;
};

} // namespace gr::kaisac
