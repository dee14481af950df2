// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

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
    double wander_safety; //!< wander has heavy tails, so its sigma counts this many times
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
    void add(const epoch& now, int64_t index, bool learn);
    void clear();

    //! The onset's height in sigmas, less what it takes to outrun a fall below `slope_tecu_s`.
    double z(double slope_tecu_s) const;
    //! How long ago a rise that this filter sees may have begun.
    double reach_s() const;
    double slope_tecu_s() const { return d_slope_tecu_s; }

private:
    struct bin {
        double weight = 0, time_s = 0, mapping = 0, tec_tecu = 0, arc = 0;
    };

    void close_bin(bool learn);
    void fit();
    void learn_wander();

    onset_fit_config d_config;
    std::vector<bin> d_bins; // oldest first
    bin d_open;
    int64_t d_open_index = 0;
    double d_onset_s = 0;
    int d_rising_bins = 0;

    double d_height_tecu = unknown, d_thermal_tecu2 = 0, d_slope_tecu_s = unknown, d_mapping = 1;

    // Heights wait here, so that a flare's start is not learned as wander.
    std::deque<std::array<double, 2>> d_waiting;
    running_mean d_mean_excess, d_mean_thermal;
    double d_wander_tecu2, d_prior_share = 1;
};

} // namespace gr::kaisac
