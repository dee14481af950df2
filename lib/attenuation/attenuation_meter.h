// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dry_baseline.h"

namespace gr::kaisac
{

//! Measures how much the weather attenuates the carrier. The result excludes the noise that rain
//! adds. It also excludes slow drift and sudden steps in the receiver's gain.
class attenuation_meter
{
public:
    //! A `system_noise_k` of 0 means that rain adds no noise.
    explicit attenuation_meter(double system_noise_k);

    //! Starts the baseline at 0 dB, for a source whose values are already relative to clear sky.
    void start_at_zero() { d_baseline.start_at(0); }
    //! Returns the attenuation, given the carrier's power relative to any fixed reference.
    double from_level(double time_s, double level_db, double step_s);
    //! Returns the attenuation, given a C/N0 or an Es/N0. `noise_db` is the noise power, or NaN.
    double from_ratio(double time_s, double ratio_db, double noise_db, double step_s);
    double take_drift_db() { return d_baseline.take_drift_db(); }

private:
    void follow_gain(double ratio_db, double noise_db);
    double learned_noise_ratio(double attenuation_db, double rise_db, double step_s);

    // The rain's physical temperature divided by the system noise temperature.
    double d_rain_noise_ratio;
    dry_baseline d_baseline;

    running_mean d_dry_noise_db; // The mean noise power in dry weather.
    double d_last_noise_db = unknown, d_last_ratio_db = unknown;
    // `d_gain_db` is the sum of the receiver's recent gain steps. `d_gain_doubt_db` is the largest
    // error that they may have caused in the measured carrier power. Both decay to 0 in dry
    // weather.
    double d_gain_db = 0, d_gain_doubt_db = 0;
    // Sums for a least-squares fit of how much noise rain adds. Let x be the fraction of the
    // carrier's power that rain absorbs, and y the relative increase in noise power. `d_rise_sum_s`
    // is the integral of x * y over time, and `d_emissivity_sum_s` is that of x * x.
    double d_rise_sum_s = 0, d_emissivity_sum_s = 0;
};

} // namespace gr::kaisac
