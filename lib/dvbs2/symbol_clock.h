// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <array>

namespace gr::kaisac::dvbs2
{

//! Smooths the symbol timing, which is measured once per block of samples, with a centred moving
//! average. It also estimates the symbol rate's error, so that drift does not blur the average.
class symbol_clock
{
public:
    static constexpr int reach_blocks = 16;

    symbol_clock();

    /*!
     * Takes one block's timing measurement, `line`, from `band_finder::clock_line`. Its phase shows
     * how far the symbol clock is ahead of a clock at exactly the nominal symbol rate.
     *
     * Returns that lead in symbols, smoothed and unwrapped. The smoothing delays the result, which
     * applies at the start of the block that was added 15 calls earlier.
     */
    double add(sample line);

private:
    static constexpr int window = 2 * reach_blocks, slopes = 41;
    using weights = std::array<sample, window>;

    static weights weights_for(double slope);
    sample sum_with(const weights& own) const;
    void find_slope();

    weights d_lines{}, d_weights;
    std::array<float, slopes> d_scores{};
    int64_t d_blocks = 0;
    double d_slope = 0, d_ahead = 0;
};

} // namespace gr::kaisac::dvbs2
