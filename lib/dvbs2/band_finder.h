// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

namespace gr::kaisac::dvbs2
{

/*!
 * A carrier's centre, roll-off and symbol clock, from the spectra of blocks of samples.
 *
 * The two edges of a linear modulation's band are copies of each other, a symbol rate apart. Their
 * power gives the centre, and the phase between them the clock. Neither needs a carrier or a loop.
 */
class band_finder
{
public:
    using bins = std::vector<sample>;

    //! The carrier is sought within `reach` of `offset`. Both are in symbol rates.
    static constexpr double reach = 0.56;
    band_finder(double samples_per_symbol, double offset);

    int block_samples() const { return d_size; }
    //! Takes a block into the mean spectrum, and returns its own.
    bins add(const sample* block);
    //! Its phase is that of the symbol clock in the middle of that block.
    sample clock_line(const bins& own);

    //! In bins. It follows a carrier past the band's edge without wrapping.
    int centre() const { return d_centre; }
    double rolloff() const;
    //! Takes a centre that is known better, in symbol rates, and keeps it for so many symbols.
    void hold(double offset, double symbols);

private:
    void find_centre();
    void find_rolloff();
    int wrapped(int bin) const { return (bin % d_size + d_size) % d_size; }

    double d_samples_per_symbol;
    int d_size, d_rate_bins, d_listed, d_centre, d_held;
    int64_t d_blocks = 0, d_held_until = 0;
    size_t d_rolloff = 1;
    spectrum d_fft;
    std::vector<float> d_window, d_power, d_edge;
    std::vector<std::vector<float>> d_edge_shapes; // for each roll-off
};

} // namespace gr::kaisac::dvbs2
