// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dry_baseline.h"

namespace gr::kaisac
{

//! What the weather takes from the carrier alone: without the rain's noise, drift or gain.
class attenuation_meter
{
public:
    //! 0 says that rain adds no noise.
    explicit attenuation_meter(double system_noise_k);

    //! For a source that counts from its own clear sky.
    void start_at_zero() { d_baseline.start_at(0); }
    //! Takes the carrier's own power, against any fixed reference.
    double from_level(double time_s, double level_db, double step_s);
    //! Takes a C/N0 or an Es/N0. `noise_db` is the noise's own power, or NaN.
    double from_ratio(double time_s, double ratio_db, double noise_db, double step_s);
    double take_drift_db() { return d_baseline.take_drift_db(); }

private:
    void follow_gain(double ratio_db, double noise_db);
    double learned_warming(double attenuation_db, double rise_db, double step_s);

    double d_warming; // see rain_noise.h
    dry_baseline d_baseline;

    running_mean d_dry_noise_db;
    double d_last_noise_db = unknown, d_last_ratio_db = unknown;
    double d_gain_db = 0, d_gain_doubt_db = 0; // from its steps since the sky was last dry
    double d_rise_sum_s = 0, d_emissivity_sum_s = 0;
};

} // namespace gr::kaisac
