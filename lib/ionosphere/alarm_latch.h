// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! Raises and clears the flare alarm. It compares the detector's output, `z_norm`, with a
//! threshold, with hysteresis.
class alarm_latch
{
public:
    double threshold = 0;
    double hysteresis = 0;

    bool raised() const { return d_raised; }

    void process(epoch& now)
    {
        // Cancel the alarm if the counter `trend` has changed. That marks a sudden change in the
        // slope of the phase, such as a frequency step in the hardware, which can mimic a flare.
        if (now.trend != d_trend)
            d_raised = false;
        d_trend = now.trend;
        if (!d_raised && now.z_norm > threshold) {
            d_raised = true;
            d_start_s = now.time_s;
        }
        if (now.z_norm > threshold - hysteresis)
            d_last_high_s = now.time_s;
        if (now.time_s - d_last_high_s > std::fmax(hold_s, 1.5 * now.epoch_s) ||
            now.time_s - d_start_s > longest_s || now.incoherent)
            d_raised = false;
        now.z_threshold = threshold;
        now.alarm = d_raised;
    }

private:
    // The alarm stays raised for this long after `z_norm` falls, or for one epoch if epochs are
    // longer. This bridges a short loss of signal, and the time between the responses of a fast
    // onset filter and a slower one.
    static constexpr double hold_s = 15;
    // An alarm ends after this time at the latest. Nearly every flare has peaked by then.
    static constexpr double longest_s = 1800;

    bool d_raised = false;
    double d_trend = 0, d_start_s = 0, d_last_high_s = 0;
};

} // namespace gr::kaisac
