// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rain_doubt.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

struct onset_fit_config {
    int epochs_per_bin;
    int baseline_bins;         //!< The number of bins before the onset.
    int least_baseline_bins;   //!< The fit is used only if this many of those bins have data.
    std::vector<double> shape; //!< The onset's template, one value per bin, ending near 1.
    //! The prior mean and sigma of the background's vertical TEC.
    double vtec0_tecu, vtec0_sigma_tecu;
    //! The sigma that the quiet ionosphere is assumed to add to the fitted height, until it has
    //! been measured.
    double prior_wander_tecu;
    double wander_safety; //!< The factor on that sigma, which allows for its heavy tails.
    //! The minimum sigma, so that a negligible rise never raises an alarm.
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

    //! Returns the onset's height in sigmas, after two corrections. The first removes the apparent
    //! rise when a decay flattens out to `slope_tecu_s`, the slope before the last alarm. The
    //! second removes the recovery from a dip of `dip_tecu`.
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
    int64_t d_open_index = 0; // The index of that bin's first epoch.
    double d_onset_s = 0;
    int d_rising_bins = 0; // The number of consecutive bins for which the fit has been rising.
    double d_last_s = unknown, d_arc_in = unknown, d_arc = 0;

    double d_height_tecu = unknown, d_thermal_tecu2 = 0, d_slope_tecu_s = unknown, d_mapping = 1;
    double d_rain_tecu2 = 0;        // The variance of the height from changes in raindrop size.
    double d_disturbance_tecu2 = 0; // The variance from all effects of rain and from gradients.
    double d_seen = 1;              // The fraction of the rise that was observed.

    // Squared heights and their thermal variances, which are delayed here so that the start of a
    // flare is not learned as wander.
    std::deque<std::array<double, 2>> d_waiting;
    running_mean d_mean_excess;  // The mean squared height in excess of the thermal variance.
    running_mean d_mean_thermal; // The mean thermal variance.
    double d_wander_tecu2;       // The variance that the quiet ionosphere adds to the height.
    double d_learned_tecu2 = 0;  // The measured part of that variance.
    double d_prior_share = 1;    // The remaining weight of the prior.
};

} // namespace gr::kaisac
