// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac::dvbs2
{

//! All frequencies and rates here are fractions of the sample rate.
struct found_carrier {
    double freq, symbol_rate;
    double line_snr; //!< The power of the symbol clock's spectral line over the noise.
};

struct search_range {
    double lowest_rate, highest_rate;
    double middle_freq = 0, reach = 0.5; //!< A carrier's centre is at most `reach` from the middle.
};

//! The samples that a search reads, if its lowest symbol rate is this one.
size_t searched_samples(double symbol_rate);

/*!
 * Finds linearly modulated carriers and measures their symbol rates. The clearest comes first.
 *
 * The two edges of such a carrier's spectrum are copies of each other, exactly one symbol rate
 * apart. Correlating every two pieces of the spectrum finds these pairs, whatever lies beside them.
 */
std::vector<found_carrier>
find_carriers(const sample* samples, size_t count, const search_range& range);

} // namespace gr::kaisac::dvbs2
