// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_format.h"
#include "numeric.h"

namespace gr::kaisac::dvbs2
{

struct header_match {
    frame_format format;
    //! The fraction of the 90 symbols' power that matches this header: the squared normalised
    //! correlation.
    double share = 0;
    double freq_rad = 0; //!< The carrier's frequency offset, in radians per symbol.
    //! Whether the header signals DVB-S2X or a reserved MODCOD. The format and the frame's length
    //! are then unknown.
    bool unsupported = false;
};

//! Returns the most likely header in these 90 symbols at this frequency, for any phase and level.
header_match match_header(const sample* symbols, double freq_rad);
//! Like `match_header`, but also searches for the frequency. The search is centred on `near_rad`,
//! and extends 2.5 % of the symbol rate to each side.
header_match search_header(const sample* symbols, double near_rad);
//! Returns the frequency as estimated from the header alone.
double header_freq_rad(const sample* symbols, const header_match& match);

/*!
 * Returns the positions among the first `count` where a header may begin, with a normal or a
 * mirrored spectrum. This is a fast pre-selection: it passes 1.4 % of the positions in noise, and
 * nine out of ten headers at an Es/N0 of -2 dB.
 */
std::vector<int> likely_starts(const sample* symbols, int count, double near_rad);

std::vector<sample> header_of(const frame_format& format);

} // namespace gr::kaisac::dvbs2
