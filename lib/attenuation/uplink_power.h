// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

struct uplink_config {
    double uplink_hz = 0; //!< 0 for no control
    double limit_db = 0;
};

//! Rain's attenuation at another frequency, by the long-term scaling of ITU-R P.618.
double scaled_attenuation_db(double attenuation_db, double from_hz, double to_hz);

//! Whether the epoch's attenuation comes from a healthy input, as added power requires.
bool measures_attenuation(const epoch& now);

//! The power that an uplink must add. Too much harms others, so in doubt it adds less.
class uplink_power
{
public:
    explicit uplink_power(const uplink_config& config) : d_config(config) {}
    void configure(const uplink_config& config)
    {
        d_config = config;
        d_wanted_db = std::min(d_wanted_db, config.limit_db);
    }

    //! Returns whether the power in force has changed.
    bool add(const epoch& now);
    void give_up() { d_sent_db = d_wanted_db = 0; }
    //! NaN without control.
    double power_db() const { return d_config.uplink_hz > 0 ? d_sent_db : unknown; }

private:
    double measured_db(const epoch& now);

    uplink_config d_config;                // The uplink's frequency and limit.
    running_mean d_once_db, d_twice_db;    // The attenuation, smoothed once and twice.
    double d_wanted_db = 0, d_sent_db = 0; // The power, and the same as it was last commanded.
    double d_time_s = unknown;             // The time of the last epoch.
    double d_measured_s = -INFINITY;       // The time of the last healthy reading.
    double d_unmeasured_s = 0; // The time without a measurement, less the time with one since.
    bool d_faded_out = false;  // Whether the input was last as weak as it can be read.
};

} // namespace gr::kaisac
