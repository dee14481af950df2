// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rain_doubt.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

//! The design of one onset filter. The filter averages epochs into time bins, and estimates the
//! size of a rise in TEC by fitting a template to those bins.
struct onset_fit_config {
    int epochs_per_bin;
    int baseline_bins; //!< The number of bins before the onset.
    //! The fit is used only if at least this many bins before the onset have data.
    int least_baseline_bins;
    //! The template of a flare's rise in TEC, with one value per time bin. It is scaled to end near
    //! 1, so that its fitted amplitude is the size of the rise.
    std::vector<double> shape;
    //! The prior mean and sigma of the background's vertical TEC.
    double vtec0_tecu, vtec0_sigma_tecu;
    //! Even without a flare, the ionosphere's variation makes the fitted rise in TEC scatter. This
    //! is the standard deviation that is assumed for the scatter until it has been measured.
    double prior_wander_tecu;
    //! A safety factor on the quiet ionosphere's standard deviation, to allow for heavy tails.
    double wander_safety;
    //! The detection statistic is the fitted rise in TEC divided by its standard deviation. This is
    //! a lower limit on that standard deviation, so that a negligible rise never raises an alarm.
    double least_sigma_tecu;
};

//! Causes of an apparent rise in TEC other than a flare.
struct onset_disturbances {
    rain_uncertainty rain;
    double ray_speed_m_s = 0; //!< The horizontal speed of the ionospheric pierce point.
};

/*!
 * A matched filter for the rise in TEC at the start of a flare. Each instance looks for a rise of
 * one particular duration.
 *
 * A weighted least-squares fit over a sliding time window estimates the size of the rise. It also
 * fits the effects that must not raise an alarm: an offset for each arc, a slope, and the
 * background TEC multiplied by the changing mapping factor. Removing these terms acts as a
 * high-pass filter that needs no settling time.
 */
class onset_fit
{
public:
    explicit onset_fit(const onset_fit_config& config);

    //! Adds an epoch. Call this even for an epoch without TEC. `index` is the epoch's number, and
    //! skips ahead over gaps in the stream. `learn` says whether the epoch may be used to measure
    //! the quiet ionosphere's variation.
    void add(const epoch& now, int64_t index, const onset_disturbances& disturbances, bool learn);
    void clear();

    //! Returns the detection statistic: the fitted rise in TEC divided by its standard deviation.
    //!
    //! The arguments describe two effects that mimic a flare, and both are subtracted from the
    //! rise:
    //! - As an earlier flare's decay levels off, TEC curves upwards just as it does at an onset.
    //!   `slope_tecu_s` is the slope to which TEC is returning, measured before that flare.
    //! - TEC rises as it recovers from a dip. `dip_tecu` is the depth of that dip.
    double z(double slope_tecu_s, double dip_tecu) const;
    double height_tecu() const { return d_height_tecu; }
    //! Returns the time since the earliest likely start of the current rise in TEC.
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
    // The number of consecutive time bins in which the fitted rise has exceeded `calm_sigmas`.
    int d_rising_bins = 0;
    double d_last_s = unknown, d_arc_in = unknown, d_arc = 0;

    double d_height_tecu = unknown, d_thermal_tecu2 = 0, d_slope_tecu_s = unknown, d_mapping = 1;
    // Rain delays the two tones unequally, by an amount that changes with drop size. This is the
    // variance of the fitted rise in TEC due to those changes.
    double d_rain_tecu2 = 0;
    // The variance that two disturbances add to the measured rise in TEC: rain (including
    // `d_rain_tecu2`), and the signal path's motion through an uneven ionosphere.
    double d_disturbance_tecu2 = 0;
    // The fraction of a flare's rise that the last fit could observe. It is below 1 after a loss of
    // phase lock, because the change in TEC from one arc to the next is unknown.
    double d_seen = 1;

    // Recent fits that are waiting to be averaged into the quiet ionosphere's variance. An alarm
    // empties this queue, so that the start of a flare is never averaged in. Each entry holds the
    // squared rise in TEC and its thermal variance.
    std::deque<std::array<double, 2>> d_waiting;
    // The mean square of the fitted rise in TEC, after subtracting thermal noise.
    running_mean d_mean_excess;
    // The long-term mean of `d_thermal_tecu2`, the fitted rise's variance from thermal noise.
    running_mean d_mean_thermal;
    // The variance that the quiet ionosphere adds to the fitted rise in TEC. It is the sum of a
    // measured part and an assumed part.
    double d_wander_tecu2;
    double d_learned_tecu2 = 0; // The measured part of `d_wander_tecu2`.
    // The weight of the assumed part of `d_wander_tecu2`. This weight decays from 1 towards 0.
    double d_prior_share = 1;
};

} // namespace gr::kaisac
