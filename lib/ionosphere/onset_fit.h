// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rain_doubt.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

struct onset_fit_config {
    int epochs_per_bin;
    int baseline_bins;         //!< before the onset
    int least_baseline_bins;   //!< with data, before the fit is used
    std::vector<double> shape; //!< of the onset, bin by bin, ending near 1
    double vtec0_tecu, vtec0_sigma_tecu;
    double prior_wander_tecu;
    double wander_safety;    //!< wander has heavy tails, so its sigma counts this many times
    double least_sigma_tecu; //!< so that a rise too small to matter is never significant
};

//! The other causes of an apparent rise in TEC.
struct onset_doubts {
    rain_doubt rain;
    double ray_speed_m_s = 0; //!< across the ionosphere
};

/*!
 * A matched filter for onsets of one speed.
 *
 * Weighted least squares over a sliding window of bins fits the onset's height together with
 * what must not alarm: a level for each arc, a slope, and the background seen through a changing
 * mapping factor. Taking those out is the high-pass filter, and it needs no time to settle.
 */
class onset_fit
{
public:
    explicit onset_fit(const onset_fit_config& config);

    //! Takes every epoch. `index` counts epochs, missing ones included.
    void add(const epoch& now, int64_t index, const onset_doubts& doubts, bool learn);
    void clear();

    //! The onset's height in sigmas, less what is explained by the end of a fall below
    //! `slope_tecu_s` and by the end of a dip.
    double z(double slope_tecu_s, double dip_tecu) const;
    double height_tecu() const { return d_height_tecu; }
    //! How long ago a rise that this filter sees may have begun.
    double reach_s() const;
    double slope_tecu_s() const { return d_slope_tecu_s; }

private:
    struct bin {
        double weight = 0, time_s = 0, mapping = 0, tec_tecu = 0, rain_tecu = 0, arc = 0;
    };

    void close_bin(const onset_doubts& doubts, bool learn);
    void fit(const onset_doubts& doubts);
    void learn_wander();
    void learn_height(double power, double thermal);
    double sigma_tecu() const;
    double rising_onsets() const;
    double shape(size_t bin) const;

    onset_fit_config d_config;
    std::vector<bin> d_bins; // oldest first
    bin d_open;
    int64_t d_open_index = 0;
    double d_onset_s = 0;
    int d_rising_bins = 0;
    double d_last_s = unknown, d_arc_in = unknown, d_arc = 0;

    double d_height_tecu = unknown, d_thermal_tecu2 = 0, d_slope_tecu_s = unknown, d_mapping = 1;
    double d_rain_tecu2 = 0, d_doubt_tecu2 = 0, d_seen = 1;

    // Heights wait here, so that a flare's start is not learned as wander.
    std::deque<std::array<double, 2>> d_waiting;
    running_mean d_mean_excess, d_mean_thermal;
    double d_wander_tecu2, d_learned_tecu2 = 0, d_prior_share = 1;
};

} // namespace gr::kaisac
