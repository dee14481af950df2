// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac::dvbs2
{

//! All frequencies and rates here are fractions of the sample rate.
struct found_carrier {
    double freq, symbol_rate;
    double line_snr; //!< The SNR of the spectral line at the symbol rate.
};

struct search_range {
    double lowest_rate, highest_rate;
    //! Centre frequencies of `middle_freq` +/- `reach` are searched, in units of the sample rate.
    double middle_freq = 0, reach = 0.5;
};

//! Returns how many samples a search reads if its lowest symbol rate is `symbol_rate`.
size_t searched_samples(double symbol_rate);

/*!
 * Finds linearly modulated carriers and measures their symbol rates. The result is sorted by
 * `line_snr`, highest first.
 *
 * The two band edges of such a carrier are copies of each other, exactly one symbol rate apart. The
 * search cuts the spectrum into short pieces, and correlates them in pairs. This finds the edges
 * even next to other carriers.
 */
std::vector<found_carrier>
find_carriers(const sample* samples, size_t count, const search_range& range);

} // namespace gr::kaisac::dvbs2
