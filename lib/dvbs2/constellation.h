// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ldpc_decoder.h"

namespace gr::kaisac::dvbs2
{

/*!
 * What a slot of symbols says of its bits and of the carrier's phase.
 *
 * The symbols have a power of 1 and complex noise of variance `noise`, once multiplied by `turn`.
 */
class constellation
{
public:
    constellation(const frame_format& format, stock_encoder& encoder);

    const std::vector<sample>& points() const { return d_points; }

    //! Writes the slot's soft bits at their places in the codeword.
    void demap(const sample* symbols, sample turn, float noise, int slot, soft_bit* codeword) const;
    //! The slot's sum of each symbol times the conjugate of what was sent, and of the latter's
    //! power.
    std::pair<sample, float> correlate(const sample* symbols, int slot, const bits& codeword) const;

    //! The slope of the slot's log-likelihood against the phase, for unknown data.
    double phase_score(const sample* symbols, sample turn, float noise) const;
    //! The Fisher information of that score, in 1/rad^2.
    double phase_information(float noise) const;

    //! The number of points on the outer ring. That power of a symbol has lost its data.
    int symmetry() const;
    //! How much of that power's phase is left in a symbol of this size, on average.
    double coherence(double size, double noise) const;

private:
    static constexpr int lanes = 96, most_bits = 5;

    struct alignas(64) row {
        float at[lanes];
    };

    static void load(const sample* symbols, sample turn, float noise, row& real, row& imag);
    row scores(const sample* symbols, sample turn, float noise) const;

    std::vector<sample> d_points; // by label
    int d_bits;
    int d_first_place[most_bits], d_place_step; // of each bit of a label, the highest first
};

} // namespace gr::kaisac::dvbs2
