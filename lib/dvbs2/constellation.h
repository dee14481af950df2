// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ldpc_decoder.h"

namespace gr::kaisac::dvbs2
{

/*!
 * Computes soft bits and carrier phase errors for one slot of symbols at a time.
 *
 * Several methods take `turn`, a complex factor that corrects the symbols' phase and scales the
 * signal to unit power. Their argument `noise` is the complex noise variance on that scale.
 */
class constellation
{
public:
    constellation(const frame_format& format, stock_encoder& encoder);

    const std::vector<sample>& points() const { return d_points; }

    //! Writes the slot's soft bits to their de-interleaved positions in the codeword.
    void demap(const sample* symbols, sample turn, float noise, int slot, soft_bit* codeword) const;
    //! Returns the correlation of the slot with the symbols that `codeword` maps to, and the total
    //! energy of those symbols.
    std::pair<sample, float> correlate(const sample* symbols, int slot, const bits& codeword) const;

    //! Returns the derivative of the slot's log-likelihood with respect to phase, for unknown data.
    double phase_score(const sample* symbols, sample turn, float noise) const;
    //! Returns the Fisher information of `phase_score`, in 1/rad^2.
    double phase_information(float noise) const;

    //! Returns the number of points on the outer ring. Raising a symbol of that ring to this power
    //! removes its modulation.
    int symmetry() const;
    //! Returns how reliably a received symbol of magnitude `size` shows the carrier's phase, from 0
    //! to 1. The result is the mean of cos(symmetry() * e), where e is the symbol's phase error.
    double coherence(double size, double noise) const;

private:
    static constexpr int lanes = 96, most_bits = 5;

    struct alignas(64) row {
        float at[lanes];
    };

    static void load(const sample* symbols, sample turn, float noise, row& real, row& imag);
    row scores(const sample* symbols, sample turn, float noise) const;

    std::vector<sample> d_points; // Indexed by label (the bits of a symbol).
    int d_bits;
    // These describe the bit interleaver. Bit b of symbol n is at this position in the codeword:
    // d_first_place[b] + n * d_place_step. Bit 0 is the symbol's most significant bit.
    int d_first_place[most_bits], d_place_step;
};

} // namespace gr::kaisac::dvbs2
