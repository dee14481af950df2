// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_format.h"
#include "numeric.h"

namespace gr::kaisac::dvbs2
{

struct header_match {
    frame_format format;
    double share = 0;    //!< of the 90 symbols' power, which that format's header explains
    double freq_rad = 0; //!< for each symbol
    //! It announces DVB-S2X or a reserved MODCOD, so `format` and the frame's length are unknown.
    bool unsupported = false;
};

//! The likeliest header in these 90 symbols at this frequency, whatever their phase and level.
header_match match_header(const sample* symbols, double freq_rad);
//! The same, within 2.5 % of the symbol rate.
header_match search_header(const sample* symbols, double near_rad);
//! The frequency that the header alone gives.
double header_freq_rad(const sample* symbols, const header_match& match);

/*!
 * Returns the places among the first `count` where a header may begin, upright or mirrored. It is
 * quick: it passes 1.4 % of noise, and nine headers in ten at -2 dB.
 */
std::vector<int> likely_starts(const sample* symbols, int count, double near_rad);

std::vector<sample> header_of(const frame_format& format);

} // namespace gr::kaisac::dvbs2
