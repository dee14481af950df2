// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/jump_detector.h"

namespace gr::kaisac
{

/*!
 * Estimates the level that an input would have now in dry weather, using only past readings.
 *
 * The baseline follows the receiver's slow drift and its sudden gain steps. It is held constant
 * while the level falls at a rate that only weather explains.
 */
class dry_baseline
{
public:
    /*!
     * Adds a reading of the level (a power or an SNR), and returns how far it is below the
     * baseline.
     * - `scale` is the drop in level per dB of light rain. For an SNR it exceeds 1, because rain
     *   also adds noise.
     * - `noise_rise_db` is the change in noise power since the last reading. It prevents a sudden
     *   change in noise power from being mistaken for a change in the receiver's gain.
     */
    double
    add(double time_s, double level_db, double step_s, double scale, double noise_rise_db = 0);
    //! Sets the initial baseline, for an input whose dry-weather value is known. Otherwise the
    //! baseline starts at the mean of the first minute.
    void start_at(double dry_db);
    //! Returns how far the last minute's mean level is below the baseline.
    double depth_db() const { return d_dry_db - d_mean_db.value; }
    /*!
     * Returns how far the baseline has drifted since the last call, or NaN on the first call. Steps
     * in the receiver's gain are left out, so a running sum of the results gives the baseline as it
     * would be without those steps.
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
    double d_dry_db = unknown, d_last_s = unknown; // The baseline, and the last reading's time.
    // Running means of the level: recent (5 readings), mean (1 minute) and slow (10 minutes).
    running_mean d_recent_db, d_mean_db, d_slow_db;
    // How far drops in the receiver's gain have lowered the baseline in total. An upward jump in
    // the level can raise the baseline again by up to this much.
    double d_stepped_db = 0;
    double d_wet_s = 0; // How long the level has been clearly below the baseline.
    // The baseline as it was at the last call of `take_drift_db`. Steps in the receiver's gain are
    // added to this value too, so that the next call does not report them as drift.
    double d_taken_db = unknown;
    bool d_given = false;   // Whether `start_at` has set the baseline.
    double d_covered_s = 0; // The total duration of the readings so far.

    // The last jump, kept until enough readings have confirmed that it was not a glitch.
    struct {
        double from_db = 0, rise_db = 0, shift_db = 0, gain_db = 0;
        int readings_left = 0;
    } d_jump;

    // The depth and age of a sudden drop in level that could be either rain or a gain step. The
    // drop is taken for a gain step if the level is still at that depth ten minutes later.
    double d_doubtful_db = 0, d_doubtful_s = 0;
};

} // namespace gr::kaisac
