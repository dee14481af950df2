// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <volk/volk_alloc.hh>

namespace gr::kaisac
{

/*!
 * Mixes a tone down to 0 Hz and sums the result, at the cost of one dot product.
 *
 * The samples are processed in short pieces. Each piece is multiplied by a table of phasors whose
 * frequency is close to the tone's. The sum is then rotated, in double precision, to the exact
 * phase at the middle of the piece. A small frequency error in the table therefore causes a slight
 * loss of amplitude but no phase error.
 */
class mixer
{
public:
    //! `span` is the number of samples that the caller integrates over, by adding up the results of
    //! several calls of mix().
    explicit mixer(size_t span);

    size_t piece_size() const { return d_to_real.size() / 2; }

    //! Returns the sum of x[k] exp(-2 pi j (cycles + k cycles_per_sample)). `count` must not exceed
    //! piece_size().
    template <typename Sample>
    phasor mix(const Sample* x, size_t count, double cycles, double cycles_per_sample);

private:
    void fill_table(double cycles_per_sample);

    // The table of phasors, arranged for dot products with interleaved I and Q values. `d_to_real`
    // gives the real part of the mixed-down sum, and `d_to_imag` gives the imaginary part.
    volk::vector<float> d_to_real, d_to_imag;
    double d_table_cycles_per_sample = INFINITY;
};

} // namespace gr::kaisac
