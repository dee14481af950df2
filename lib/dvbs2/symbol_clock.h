// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <array>

namespace gr::kaisac::dvbs2
{

//! Smooths the symbol clock's phase over the blocks before and after a moment, at any clock error.
class symbol_clock
{
public:
    static constexpr int reach_blocks = 16;

    symbol_clock();

    /*!
     * Takes a block's line, whose phase is how far the clock is ahead of its nominal one. Returns
     * that, unwrapped and in symbols, at the start of the block `reach_blocks` - 1 earlier.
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
