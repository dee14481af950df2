// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rain_doubt.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

//! The design of one onset filter. The filter averages epochs into time bins, and fits the height
//! of a rise in TEC to those bins.
struct onset_fit_config {
    int epochs_per_bin;
    int baseline_bins; //!< The number of bins before the onset.
    //! The fit is used only if at least this many bins before the onset have data.
    int least_baseline_bins;
    std::vector<double> shape; //!< The onset's template, one value per bin, ending near 1.
    //! The prior mean and sigma of the background's vertical TEC.
    double vtec0_tecu, vtec0_sigma_tecu;
    //! "Wander" is the standard deviation of the fitted height that the quiet ionosphere causes.
    //! This value is assumed until the wander has been measured.
    double prior_wander_tecu;
    //! The wander is multiplied by this factor, to allow for its heavy-tailed distribution.
    double wander_safety;
    //! The smallest standard deviation that the height is divided by, so that a negligible rise
    //! never raises an alarm.
    double least_sigma_tecu;
};

//! Causes of an apparent rise in TEC other than a flare.
struct onset_disturbances {
    rain_uncertainty rain;
    double ray_speed_m_s = 0; //!< The speed at which the ray crosses the ionosphere.
};

/*!
 * A matched filter for flare onsets of one rise time.
 *
 * A weighted least-squares fit over a sliding window of bins estimates the onset's height. It also
 * fits the effects that must not raise an alarm: an offset for each arc, a slope, and the
 * background TEC multiplied by the changing mapping factor. Removing these terms acts as a
 * high-pass filter that needs no settling time.
 */
class onset_fit
{
public:
    explicit onset_fit(const onset_fit_config& config);

    //! Adds an epoch, and must be called for every one. `index` counts epochs, including missing
    //! ones.
    void add(const epoch& now, int64_t index, const onset_disturbances& disturbances, bool learn);
    void clear();

    //! Returns the height of the fitted rise in standard deviations, after two corrections. First,
    //! TEC seems to rise when an earlier flare's decay flattens out; `slope_tecu_s`, the slope
    //! before that flare, is used to remove this effect. Second, `dip_tecu` is subtracted, so that
    //! the recovery from a dip of that depth does not count.
    double z(double slope_tecu_s, double dip_tecu) const;
    double height_tecu() const { return d_height_tecu; }
    //! Returns how long ago the rise that this filter measures may have begun.
    double reach_s() const;
    double slope_tecu_s() const { return d_slope_tecu_s; }

private:
    struct bin {
        double weight = 0, time_s = 0, mapping = 0, tec_tecu = 0, rain_tecu = 0, arc = 0;
    };

    void close_bin(const onset_disturbances& disturbances, bool learn);
    void fit(const onset_disturbances& disturbances);
    void learn_wander();
    void learn_height(double power, double thermal);
    double sigma_tecu() const;
    double rising_onsets() const;
    double shape(size_t bin) const;

    onset_fit_config d_config;
    std::vector<bin> d_bins;  // The sliding window, oldest bin first.
    bin d_open;               // The bin that is being filled.
    int64_t d_open_index = 0; // The index of the first epoch in `d_open`.
    double d_onset_s = 0;
    int d_rising_bins = 0; // The number of consecutive bins for which the fit has been rising.
    double d_last_s = unknown, d_arc_in = unknown, d_arc = 0;

    double d_height_tecu = unknown, d_thermal_tecu2 = 0, d_slope_tecu_s = unknown, d_mapping = 1;
    double d_rain_tecu2 = 0; // The variance of the height from changes in raindrop size.
    // The variance of the height from all effects of rain and from horizontal gradients of TEC.
    double d_disturbance_tecu2 = 0;
    // The fraction of the template's rise that was not hidden by breaks between arcs.
    double d_seen = 1;

    // A queue of squared heights and their thermal variances. They are used to measure the quiet
    // ionosphere's variation only after a delay, so that the start of a flare is left out.
    std::deque<std::array<double, 2>> d_waiting;
    running_mean d_mean_excess;  // The mean squared height in excess of the thermal variance.
    running_mean d_mean_thermal; // The mean thermal variance.
    double d_wander_tecu2;       // The variance that the quiet ionosphere adds to the height.
    double d_learned_tecu2 = 0;  // The part of `d_wander_tecu2` that has been measured.
    double d_prior_share = 1;    // The weight of `prior_wander_tecu`, which decays from 1.
};

} // namespace gr::kaisac
