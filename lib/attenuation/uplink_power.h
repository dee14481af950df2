// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

struct uplink_config {
    double uplink_hz = 0; //!< The uplink's frequency; 0 turns power control off.
    double limit_db = 0;  //!< The most power that may be added.
};

//! Scales a rain attenuation to another frequency, by the long-term method of ITU-R P.618.
double scaled_attenuation_db(double attenuation_db, double from_hz, double to_hz);

//! Whether the epoch's attenuation comes from a healthy input. Power is added only if it does.
bool measures_attenuation(const epoch& now);

//! Computes the extra uplink power that compensates for rain. Excess power interferes with other
//! users, so the class errs on the low side.
class uplink_power
{
public:
    explicit uplink_power(const uplink_config& config) : d_config(config) {}
    void configure(const uplink_config& config)
    {
        d_config = config;
        d_wanted_db = std::min(d_wanted_db, config.limit_db);
    }

    //! Processes one epoch, and returns whether the commanded extra power has changed.
    bool add(const epoch& now);
    void give_up() { d_sent_db = d_wanted_db = 0; }
    //! Returns the extra power, or NaN if power control is off.
    double power_db() const { return d_config.uplink_hz > 0 ? d_sent_db : unknown; }

private:
    double measured_db(const epoch& now);

    uplink_config d_config; // The uplink's frequency and power limit.
    // The attenuation after one low-pass filter, and after two in series. Their difference is used
    // to cancel the first filter's lag (double exponential smoothing).
    running_mean d_once_db, d_twice_db;
    double d_wanted_db = 0, d_sent_db = 0; // The wanted power, and the last commanded power.
    double d_time_s = unknown;             // The time of the last epoch.
    double d_measured_s = -INFINITY;       // The time of the last healthy reading.
    // The time spent without a measurement, which limits how long the extra power is held. It
    // counts back down while there are measurements.
    double d_unmeasured_s = 0;
    bool d_faded_out = false; // Whether the input was last seen near its sensitivity limit.
};

} // namespace gr::kaisac
