// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::kaisac::dvbs2
{

/*!
 * Decides when a transmitter with too little data should send an idle (padded or dummy) frame.
 *
 * Idle frames are sent only if the data source is live, so a brief delay in reading a file causes
 * none. They are sent at about the real-time rate, because the flowgraph may have no radio or
 * throttle to limit them.
 */
class idle_pace
{
public:
    idle_pace(double symbol_rate_hz, bool live)
        : d_symbol_s(1 / (fast_clock * symbol_rate_hz)), d_live(live)
    {
    }

    void sent(size_t symbols, double now_s)
    {
        d_until_s = std::clamp(d_until_s, now_s - lead_s, now_s) + symbols * d_symbol_s;
        d_starved_s = -1;
    }

    bool due(double now_s)
    {
        d_starved_s = d_starved_s < 0 ? now_s : d_starved_s;
        d_live |= now_s - d_starved_s > pause_s;
        return d_live && now_s >= d_until_s;
    }

private:
    static constexpr double pause_s = 0.25, lead_s = 0.25, fast_clock = 1.02;

    double d_symbol_s, d_until_s = 0, d_starved_s = -1;
    // Whether the data source is live rather than a file. This flag also becomes true once no data
    // has arrived for `pause_s`, which is longer than a file read should take.
    bool d_live;
};

} // namespace gr::kaisac::dvbs2
