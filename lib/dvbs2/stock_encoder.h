// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_format.h"
#include "numeric.h"

#include <gnuradio/runtime_types.h>

namespace gr::kaisac::dvbs2
{

using bits = std::vector<uint8_t>; // one in each item, as gr-dtv has them

/*!
 * gr-dtv's blocks for one MODCOD and frame size, called frame by frame outside a flowgraph.
 *
 * The decoder learns its codes and constellations from them, so no table is typed twice.
 */
class stock_encoder
{
public:
    explicit stock_encoder(const frame_format& format, int gold_code = 0);

    bits scramble(const bits& baseband);
    bits add_bch(const bits& scrambled);
    bits add_ldpc(const bits& with_bch);
    //! Takes one label for each symbol.
    std::vector<sample> map(const std::vector<uint8_t>& labels);
    //! Adds the header and the pilots, and scrambles.
    std::vector<sample> frame(const std::vector<sample>& payload, bool pilots);

    std::vector<sample> encode(const bits& baseband, bool pilots);

private:
    frame_format d_format;
    block_sptr d_scrambler, d_bch, d_ldpc, d_interleaver, d_mapper, d_framers[2];
};

/*!
 * The longest frame with a pilot in each symbol after the header: the scrambling, and a dummy
 * frame's body. Throws std::invalid_argument if there is no such Gold code.
 */
std::vector<sample> scrambled_pilots(int gold_code);

} // namespace gr::kaisac::dvbs2
