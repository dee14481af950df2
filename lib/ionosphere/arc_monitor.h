// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! Estimates the variance of the white noise on slant TEC, from the second differences of TEC.
class noise_meter
{
public:
    //! Returns the noise variance. `thermal_tecu2` is NaN if the C/N0 is unknown, in which case the
    //! result is NaN until a few epochs have been measured.
    double variance_tecu2(double thermal_tecu2) const;
    void add(double tec_tecu, double thermal_tecu2, double step_s, bool continuous);

private:
    // The last two values of TEC and of the thermal variance, newest first.
    std::array<double, 2> d_tec{}, d_thermal{};
    double d_step_s = 0;
    // The number of consecutive epochs with continuous phase. It stops at 3, the number that a
    // second difference needs.
    int d_run = 0;
    bool d_thermal_known = false;
    // The long-term and short-term means of the ratio of measured to thermal variance.
    running_mean d_slow, d_fast;
};

/*!
 * Divides the geometry-free phase into arcs, and detects changes that the ionosphere cannot have
 * caused.
 *
 * A small Kalman filter tracks TEC and its slope. A measurement far from the prediction is a phase
 * step, and starts a new arc. The filter restarts if two steps come close together, or if the slope
 * changes implausibly. Repeated restarts show that the tones are incoherent: their phases drift
 * apart and give no TEC.
 *
 * The class reads `gf_phase_rad`, `gf_gain_rad_tecu`, `mapping` and the thermal variance of TEC
 * from each epoch. It writes `arc`, `dstec_tecu`, the total variance of `dstec_tecu`, and
 * `incoherent`. It also writes `trend`, a counter that tells later blocks when the filter has
 * restarted.
 */
class arc_monitor
{
public:
    void process(epoch& now);

private:
    //! A Kalman filter for a level and a slope. The `p_` members are its covariance.
    struct line_filter {
        double level = 0, slope = 0, p_level = 0, p_cross = 0, p_slope = 0;

        void predict(double step_s);
        void restart_level(double tec_tecu, double variance);
        void update(double tec_tecu, double variance);
    };

    void measure(epoch& now, double tec_tecu, double thermal_tecu2);
    //! Runs the Kalman filter, and returns whether the phase is discontinuous at this epoch.
    bool follow(const epoch& now, double tec_tecu, double variance, bool broken);
    bool stepped(const epoch& now, double tec_tecu, double variance, double step_s);
    bool slope_is_implausible(const epoch& now, double step_s);
    void new_trend(const epoch& now, bool suspect);
    void count_faults(const epoch& now, int count);
    void expire_faults(const epoch& now);
    bool incoherent() const;

    noise_meter d_noise;
    line_filter d_line;
    // The number of epochs used so far to initialise `d_line`. Two are needed to give a slope.
    int d_trend_epochs = 0;
    running_mean d_usual_slope;

    double d_last_s = unknown, d_last_tec = 0, d_last_mapping = 0, d_last_arc_in = 0,
           d_last_satellite = 0;
    // - `d_arc` is the serial number of the current arc.
    // - `d_trend` counts the restarts of the Kalman filter that tracks TEC and its slope.
    // - `d_reference_tecu` is the TEC at the start of the current arc.
    double d_arc = 0, d_trend = 0, d_reference_tecu = 0;
    double d_recent_innovation = 0; // A short exponential mean of the innovations.
    // The timestamp of the last sudden jump in phase, such as a cycle slip.
    double d_step_s = unknown;

    // The number of recent faults. A fault is a change in TEC's slope that the ionosphere cannot
    // have caused.
    int d_faults = 0;
    // The time of the last fault, and the time at which the tones were marked as incoherent.
    double d_last_fault_s = 0, d_incoherent_s = 0;
};

} // namespace gr::kaisac
