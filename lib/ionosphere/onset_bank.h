// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alarm_latch.h"
#include "onset_fit.h"

namespace gr::kaisac
{

//! A bank of matched filters for flare onsets, ordered from the shortest rise time to the longest.
//! The detector's output, `z_norm`, is the largest of their outputs.
class onset_bank
{
public:
    explicit onset_bank(const std::vector<onset_fit_config>& speeds)
        : d_fits(speeds.begin(), speeds.end())
    {
    }

    void process(epoch& now);

    alarm_latch latch;

private:
    void clear();
    void follow_ray(const epoch& now);

    std::vector<onset_fit> d_fits;
    onset_disturbances d_disturbances;
    // The values that `follow_ray` saved at its last update: the time, the great-circle angle from
    // the site to the ionospheric pierce point, and the satellite's ID.
    double d_ray_s = unknown, d_ray_rad = unknown, d_satellite = 0;
    int64_t d_index = -1; // The number of the current epoch, counting missing epochs too.
    double d_last_s = unknown, d_trend = 0;
    // The slope of TEC before the latest flare, or series of flares. It is reset to NaN after an
    // hour without a new alarm.
    double d_slope_before_tecu_s = unknown;
    double d_alarm_s = 0; // The time of the last alarm.
};

} // namespace gr::kaisac
