// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::kaisac
{

//! A line that the tracker knows. Frequencies are as in an epoch: against the centre, unmirrored.
struct line_view {
    double freq_hz, cn0_dbhz;
    double heard_s; //!< when it was last heard, as an epoch's time_s
    bool chosen, wide;
    bool passed_over = false; //!< it was heard beside the beacon, or under the horizon
    int score = 0;            //!< the log-odds that it is the beacon, in points
    std::vector<std::string> evidence{};
    bool trusted = false; //!< it is chosen, and drives the link
};

//! What one tone's input held at the last survey, so that a person can check the choice.
struct band_view {
    double time_s = 0;
    double first_hz = 0, step_hz = 0;
    std::vector<double> power_db; //!< the highest in each step, over the band's median
    std::vector<line_view> lines;
    double filter_hz = 0; //!< The width of a receiver's narrow filter that was last found; or 0.
};

} // namespace gr::kaisac
