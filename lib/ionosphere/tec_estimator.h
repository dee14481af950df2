// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "background_wander.h"
#include "flare_decay.h"
#include "rain_doubt.h"
#include "tec_state.h"

#include <deque>
#include <memory>

namespace gr::kaisac
{

//! The uncertainty of the estimate, which a forecast needs in addition to the epoch's dVTEC and its
//! rate.
struct tec_uncertainty {
    //! The variance of dVTEC, the covariance of dVTEC and its rate, and the variance of the rate.
    double level = unknown, cross = unknown, rate = unknown;
    double rate_noise_tecu2_s3 = unknown; //!< The process noise of the rate.
};

/*!
 * Estimates dVTEC, the change of vertical TEC relative to the quiet background.
 *
 * An alarm comes some time after the onset, when the background has already absorbed part of the
 * rise. The filter is therefore rewound to before the onset and run again with the background held,
 * which means that the background no longer adapts to the measurements. The hold lasts until the
 * event has decayed.
 */
class tec_estimator
{
public:
    explicit tec_estimator(const estimator_config& config);
    tec_uncertainty process(epoch& now);

    //! Makes the filter expect a flare at any moment, so that it reacts faster. While an outside
    //! source, such as X-ray data, reports a flare, a copy of the estimator runs with this flag
    //! set.
    bool primed = false;

private:
    //! A saved state of the filter and the readings that followed it, from which the filter can be
    //! run again.
    struct stretch {
        tec_state before;
        std::vector<tec_reading> readings;
    };

    void remember(const tec_reading& now);
    void hold(const epoch& now);
    bool event_over(const epoch& now);
    //! Returns the variance that the uncertain background TEC adds to dVTEC. During a flare, this
    //! function also corrects `now.dvtec_tecu` with a model of the decay, and checks for the
    //! flare's end.
    double follow_event(epoch& now);
    //! Returns the variance that rain adds to dVTEC.
    double follow_rain(const epoch& now);
    double start_variance_tecu2(double dvtec_tecu) const;

    // `d_state` and `d_past` contain pointers to the configuration. The configuration is held in a
    // shared pointer, so that those pointers stay valid when the estimator is copied.
    const std::shared_ptr<const estimator_config> d_shared;
    const estimator_config& d_config;
    tec_state d_state;
    std::deque<stretch> d_past;

    bool d_alarm = false;
    double d_hold_s = 0;      // When the background stopped adapting because of an alarm.
    double d_alarm_s = 0;     // When the last alarm began.
    double d_alarm_end_s = 0; // The last time at which the alarm was still on.
    // The lowest dVTEC since the flare's rising phase ended. A later rise from this value suggests
    // that the background has drifted.
    double d_lowest_tecu = 0;
    // The flare's peak dVTEC during its rising phase. That phase is assumed to last until the alarm
    // has been off for `longest_rise_s`.
    double d_highest_tecu = 0;
    double d_start_sigma_tecu = 0; // The uncertainty of TEC at the flare's start.
    background_wander d_wander;
    flare_decay d_decay;
    rain_uncertainty d_rain;
    double d_rain_background_tecu = unknown, d_rain_slope_tecu_s = 0;
};

} // namespace gr::kaisac
