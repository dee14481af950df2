// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

namespace gr::kaisac::dvbs2
{

//! A log-likelihood ratio in units of 1/32. A positive value favours a 0.
using soft_bit = int16_t;
// A log-likelihood ratio is multiplied by `soft_steps` to give a `soft_bit`. Its magnitude is
// limited to `surest_soft_bit`, so that the decoder's sums do not overflow. The longest sum has 14
// terms: the received bit, and the messages from up to 13 parity checks.
constexpr int soft_steps = 32, surest_soft_bit = 1000;

/*!
 * The parity checks of one LDPC code.
 *
 * The code is quasi-cyclic. Bits and checks both come in groups of 360, and each group of checks (a
 * layer) connects to several groups of bits, each with its own cyclic shift.
 */
struct ldpc_code {
    static constexpr int group_bits = 360;

    struct edge {
        int group, turn; //!< A group of bits, and its cyclic shift.
    };

    //! Derives the parity checks by probing the encoder. For each group of 360 data bits, it
    //! encodes a message in which only that group's first bit is 1.
    ldpc_code(const frame_format& format, stock_encoder& encoder);

    int data_groups, groups;
    size_t edges = 0;
    std::vector<std::vector<edge>> layers;
};

//! A layered belief propagation decoder, which updates the 360 checks of a layer in parallel.
class ldpc_decoder
{
public:
    //! Returns the most likely value of every bit. The result is not always a valid codeword.
    bits decode(const ldpc_code& code, const std::vector<soft_bit>& soft);

private:
    static constexpr int lanes = 384; // 360 rounded up to a multiple of every SIMD width.

    struct alignas(64) row {
        soft_bit at[lanes];
    };
    //! A group's soft bits, in a double-length buffer so that any cyclic shift is contiguous.
    struct alignas(64) ring {
        soft_bit at[2 * lanes];
        int turn;

        soft_bit* turned(int wanted);
    };

    //! Updates one layer. Returns how many of its checks failed before the update.
    int update(const std::vector<ldpc_code::edge>& layer, row* messages, bool first_layer);

    std::vector<ring> d_beliefs;
    std::vector<row> d_messages, d_inputs;
};

} // namespace gr::kaisac::dvbs2
