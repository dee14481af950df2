// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

namespace gr::kaisac::dvbs2
{

//! A whole frame as it was received.
struct frame_view {
    const sample* symbols;
    frame_format format;
    //! A reference frame in which every symbol after the header is a scrambled pilot. Multiplying
    //! by its conjugate descrambles the received symbols, and rotates the pilots to zero phase.
    const std::vector<sample>& scrambler;
};

//! A frame that has been descrambled, and corrected for the carrier's predicted frequency and
//! drift. The known symbols (header and pilots) are rotated to a nominal phase of zero.
struct frame_symbols {
    //! The header, a block of pilots or a slot.
    struct segment {
        int first, count;
        int slot; //!< The data slot's number, or -1 for the header, pilots and dummy slots.

        double middle() const { return first + count / 2.0; }
    };

    //! Takes the carrier's frequency at the first symbol, and the frequency's change per symbol.
    frame_symbols(const frame_view& frame, double freq_rad, double rate_rad);

    phasor mean_of(const segment& known) const;

    std::vector<segment> segments;
    std::vector<sample> symbols;
    double amplitude, esn0; //!< The amplitude and Es/N0 of the data symbols.
    double known_esn0;      //!< The Es/N0 of the known symbols.

private:
    void strip(const frame_view& frame, double freq_rad, double rate_rad);
    void measure_level(const frame_format& format);
};

//! The range of Es/N0 that can be reported: -20 to 50 dB.
constexpr double least_esn0 = 0.01, most_esn0 = 1e5;

} // namespace gr::kaisac::dvbs2
