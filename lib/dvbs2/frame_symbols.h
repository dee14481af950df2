// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

namespace gr::kaisac::dvbs2
{

//! A whole frame as it was received.
struct frame_view {
    const sample* symbols;
    frame_format format;
    const std::vector<sample>& scrambler; //!< see scrambled_pilots()
};

//! A frame without its scrambling and the carrier that is expected. Known symbols become 1.
struct frame_symbols {
    struct stretch {
        int first, count;
        int slot; //!< -1 for the header, pilots or a dummy frame's

        double middle() const { return first + count / 2.0; }
    };

    //! Takes the carrier's frequency at the first symbol, and its change with each.
    frame_symbols(const frame_view& frame, double freq_rad, double rate_rad);

    phasor mean_of(const stretch& known) const;

    std::vector<stretch> stretches;
    std::vector<sample> symbols;
    double amplitude, esn0; //!< of the data
    double known_esn0;

private:
    void strip(const frame_view& frame, double freq_rad, double rate_rad);
    void measure_level(const frame_format& format);
};

//! What a report can say: -20 to 50 dB.
constexpr double least_esn0 = 0.01, most_esn0 = 1e5;

} // namespace gr::kaisac::dvbs2
