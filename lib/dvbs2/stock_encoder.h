// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_format.h"
#include "numeric.h"

#include <gnuradio/runtime_types.h>

namespace gr::kaisac::dvbs2
{

using bits = std::vector<uint8_t>; // One bit per byte, as in gr-dtv.

/*!
 * Wraps gr-dtv's encoder blocks for one MODCOD and frame size, and calls them frame by frame
 * outside a flowgraph.
 *
 * The decoder derives its codes and constellations from these blocks, so the standard's tables need
 * not be repeated here.
 */
class stock_encoder
{
public:
    explicit stock_encoder(const frame_format& format, int gold_code = 0);

    bits scramble(const bits& baseband);
    bits add_bch(const bits& scrambled);
    bits add_ldpc(const bits& with_bch);
    //! Maps each label (the bits of one symbol) to its constellation point.
    std::vector<sample> map(const std::vector<uint8_t>& labels);
    //! Adds the header and the pilots, and applies the physical layer scrambling.
    std::vector<sample> frame(const std::vector<sample>& payload, bool pilots);

    std::vector<sample> encode(const bits& baseband, bool pilots);

private:
    frame_format d_format;
    block_sptr d_scrambler, d_bch, d_ldpc, d_interleaver, d_mapper, d_framers[2];
};

/*!
 * Returns a scrambled frame of the greatest length, in which every data symbol is replaced by a
 * pilot symbol. The receiver uses it to descramble frames, and the transmitter uses it as the body
 * of a dummy frame.
 * Throws std::invalid_argument if `gold_code` is out of range.
 */
std::vector<sample> scrambled_pilots(int gold_code);

} // namespace gr::kaisac::dvbs2
