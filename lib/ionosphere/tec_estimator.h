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

//! What a forecast needs of the estimate, besides the epoch's own dvtec_tecu and its rate.
struct tec_uncertainty {
    double level = unknown, cross = unknown, rate = unknown; //!< the covariance
    double rate_noise_tecu2_s3 = unknown;
};

/*!
 * Estimates dVTEC, the change of vertical TEC against the quiet background.
 *
 * An alarm comes some time after the onset. The filter then goes back to before the onset and
 * runs again with the background held, until the event has died away.
 */
class tec_estimator
{
public:
    explicit tec_estimator(const estimator_config& config);
    tec_uncertainty process(epoch& now);

    bool primed = false; //!< whether it expects a flare's rates at any moment

private:
    struct stretch {
        tec_state before;
        std::vector<tec_reading> readings;
    };

    void remember(const tec_reading& now);
    void hold(const epoch& now);
    bool event_over(const epoch& now);
    //! Returns the variance of the background.
    double follow_event(epoch& now);
    //! Returns the variance that rain gives dVTEC.
    double follow_rain(const epoch& now);
    double start_variance_tecu2(double dvtec_tecu) const;

    const std::shared_ptr<const estimator_config> d_shared; // the states of every copy point to it
    const estimator_config& d_config;
    tec_state d_state;
    std::deque<stretch> d_past;

    bool d_alarm = false;
    double d_hold_s = 0, d_alarm_s = 0, d_alarm_end_s = 0, d_lowest_tecu = 0, d_highest_tecu = 0;
    double d_start_doubt_tecu = 0;
    background_wander d_wander;
    flare_decay d_decay;
    rain_doubt d_rain;
    double d_rain_background_tecu = unknown, d_rain_slope_tecu_s = 0;
};

} // namespace gr::kaisac
