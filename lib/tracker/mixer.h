// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <volk/volk_alloc.hh>

namespace gr::kaisac
{

/*!
 * Mixes a tone to zero frequency and sums it, at the cost of one dot product.
 *
 * The samples meet a short table of phasors near the right frequency. The exact phase, in double
 * precision, is applied to the sum at its middle, where a small error in the table's frequency
 * costs a trace of amplitude and no phase.
 */
class mixer
{
public:
    //! `span` is the length of the whole sums that the caller builds from pieces.
    explicit mixer(size_t span);

    size_t piece_size() const { return d_to_real.size() / 2; }

    //! The sum of x[k] exp(-2 pi j (cycles + k cycles_per_sample)), for at most one piece.
    template <typename Sample>
    phasor mix(const Sample* x, size_t count, double cycles, double cycles_per_sample);

private:
    void fill_table(double cycles_per_sample);

    volk::vector<float> d_to_real, d_to_imag; // the weights of each I and Q
    double d_table_cycles_per_sample = INFINITY;
};

} // namespace gr::kaisac
