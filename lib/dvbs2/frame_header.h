// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_format.h"
#include "numeric.h"

namespace gr::kaisac::dvbs2
{

struct header_match {
    frame_format format;
    double share = 0; //!< of the 90 symbols' power, which that format's header explains
};

//! The likeliest header in these 90 symbols, whatever their phase and level.
header_match match_header(const sample* symbols);

//! The share of the first 26 symbols' power that the start of any header explains. It is quicker.
double match_start(const sample* symbols);

std::vector<sample> header_of(const frame_format& format);

} // namespace gr::kaisac::dvbs2
