// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

namespace gr::kaisac::dvbs2
{

//! The logarithm of the odds of a 0, in steps of 1/32.
using soft_bit = int16_t;
constexpr int soft_steps = 32, surest_soft_bit = 1000; // 14 such add up without overflow

/*!
 * The checks of one LDPC code.
 *
 * Bits and checks both come in groups of 360, and a group of checks (a layer) sees each of its
 * groups of bits turned by some places.
 */
struct ldpc_code {
    static constexpr int group_bits = 360;

    struct edge {
        int group, turn;
    };

    //! Encodes the first bit of each group, to see which checks it enters.
    ldpc_code(const frame_format& format, stock_encoder& encoder);

    int data_groups, groups;
    size_t edges = 0;
    std::vector<std::vector<edge>> layers;
};

//! Layered belief propagation, on the 360 checks of a layer at once.
class ldpc_decoder
{
public:
    //! Returns the likeliest value of every bit. They need not be a codeword.
    bits decode(const ldpc_code& code, const std::vector<soft_bit>& soft);

private:
    static constexpr int lanes = 384; // whole vectors of any width

    struct alignas(64) row {
        soft_bit at[lanes];
    };
    //! A group's beliefs, in a window that slides so that any turn of them is in one piece.
    struct alignas(64) ring {
        soft_bit at[2 * lanes];
        int turn;

        soft_bit* turned(int wanted);
    };

    //! Returns how many of the layer's checks failed before it.
    int update(const std::vector<ldpc_code::edge>& layer, row* messages, bool first_layer);

    std::vector<ring> d_beliefs;
    std::vector<row> d_messages, d_inputs;
};

} // namespace gr::kaisac::dvbs2
