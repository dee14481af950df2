// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <array>

namespace gr::kaisac::dvbs2
{

//! Smooths the symbol clock's phase over the preceding and following blocks. It also estimates the
//! clock's frequency error, so that this error does not degrade the average.
class symbol_clock
{
public:
    static constexpr int reach_blocks = 16;

    symbol_clock();

    /*!
     * Takes a block's spectral line at the symbol rate, whose phase is the clock's lead over the
     * nominal clock. Returns the smoothed and unwrapped lead in symbols. The result applies at the
     * start of the block that came `reach_blocks` - 1 blocks earlier.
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
