// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! Turns z_norm into alarms, with hysteresis.
class alarm_latch
{
public:
    double threshold = 0;
    double hysteresis = 0;

    bool raised() const { return d_raised; }

    void process(epoch& now)
    {
        if (now.trend != d_trend)
            d_raised = false; // what rose was not the ionosphere
        d_trend = now.trend;
        if (!d_raised && now.z_norm > threshold) {
            d_raised = true;
            d_start_s = now.time_s;
        }
        if (now.z_norm > threshold - hysteresis)
            d_last_high_s = now.time_s;
        if (now.time_s - d_last_high_s > std::fmax(linger_s, 1.5 * now.epoch_s) ||
            now.time_s - d_start_s > longest_s || now.incoherent)
            d_raised = false;
        now.z_threshold = threshold;
        now.alarm = d_raised;
    }

private:
    // This bridges a dropout, and the hand-over to a slower template. One slow epoch is bridged
    // too.
    static constexpr double linger_s = 15;
    static constexpr double longest_s = 1800; // nearly every flare has peaked by then

    bool d_raised = false;
    double d_trend = 0, d_start_s = 0, d_last_high_s = 0;
};

} // namespace gr::kaisac
