// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! The white noise on slant TEC, from second differences, as a multiple of the thermal noise.
class noise_meter
{
public:
    //! `thermal_tecu2` is NaN where the C/N0 is not known. So is the result, at first.
    double variance_tecu2(double thermal_tecu2) const;
    void add(double tec_tecu, double thermal_tecu2, double step_s, bool continuous);

private:
    std::array<double, 2> d_tec{}, d_thermal{};
    double d_step_s = 0;
    int d_run = 0;
    bool d_thermal_known = false;
    running_mean d_slow, d_fast;
};

/*!
 * Cuts the geometry-free phase into arcs, and notices when it cannot be the ionosphere's.
 *
 * A small filter predicts each epoch from level and slope. A miss starts a new arc. A second
 * miss soon after, or a slope that has moved too far, starts a new trend, and repeated new trends
 * mean that the tones are incoherent.
 *
 * Reads gf_phase_rad, its gain, the thermal variance and the mapping factor. Writes arc,
 * dstec_tecu, its whole variance, trend and incoherent.
 */
class arc_monitor
{
public:
    void process(epoch& now);

private:
    struct line_filter {
        double level = 0, slope = 0, p_level = 0, p_cross = 0, p_slope = 0;

        void predict(double step_s);
        void restart_level(double tec_tecu, double variance);
        void update(double tec_tecu, double variance);
    };

    void measure(epoch& now, double tec_tecu, double thermal_tecu2);
    //! Runs the line filter, and returns whether the phase is broken here.
    bool follow(const epoch& now, double tec_tecu, double variance, bool broken);
    bool stepped(const epoch& now, double tec_tecu, double variance, double step_s);
    bool slope_ran_away(const epoch& now, double step_s);
    void new_trend(const epoch& now, bool suspect);
    void strike(const epoch& now, int count);
    void forgive(const epoch& now);
    bool incoherent() const;

    noise_meter d_noise;
    line_filter d_line;
    int d_trend_epochs = 0;
    running_mean d_usual_slope;

    double d_last_s = unknown, d_last_tec = 0, d_last_mapping = 0, d_last_arc_in = 0,
           d_last_satellite = 0;
    double d_arc = 0, d_trend = 0, d_reference_tecu = 0;
    double d_recent_miss = 0;
    double d_step_s = unknown;

    int d_strikes = 0;
    double d_last_strike_s = 0, d_incoherent_s = 0;
};

} // namespace gr::kaisac
