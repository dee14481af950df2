// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc_decoder.h"

#include "vectorised.h"

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr int group_bits = ldpc_code::group_bits;

// QPSK 1/4 converges most slowly, and takes about 40 iterations at its threshold. The decoder gives
// up early if the number of failed checks has not fallen by 2 % within `stall_iterations`.
constexpr int most_iterations = 80, stall_iterations = 8;
// Decoding stops early if at most this many parity checks fail. Each check is counted just before
// it updates its bits, so the errors have usually been corrected by then. Any that remain are left
// to the outer BCH code, which can correct at least 8 per frame.
constexpr int settled_checks = 4;

soft_bit size_of(soft_bit value) { return std::abs(value); }
soft_bit least(soft_bit a, soft_bit b) { return a < b ? a : b; }
soft_bit most(soft_bit a, soft_bit b) { return a > b ? a : b; }

// Returns the reliability of the XOR of two bits: min(a, b) - f(|a - b|) + f(a + b), where f(x) =
// log(1 + exp(-x)). f is approximated to within 0.04 by the parabola (3.25 - x)^2 / 16. Leaving f
// out would cost code rates 1/4 and 1/3 more than 0.5 dB.
soft_bit sum_of(soft_bit a, soft_bit b)
{
    constexpr soft_bit reach = 3.25 * soft_steps;
    const soft_bit near = most(reach - size_of(a - b), 0), far = most(reach - (a + b), 0);
    return least(a, b) - (soft_bit(near * near - far * far + 256) >> 9);
}
} // namespace

ldpc_code::ldpc_code(const frame_format& format, stock_encoder& encoder)
    : data_groups(format.bch_bits() / group_bits), groups(format.coded_bits() / group_bits),
      layers(groups - data_groups)
{
    const int count = layers.size(), data_bits = format.bch_bits();
    // The n-th parity check involves parity bits n - 1 and n, and belongs to layer n % count.
    for (int layer = 0; layer < count; layer++)
        layers[layer] = {{data_groups + (layer + count - 1) % count, layer ? 0 : group_bits - 1},
                         {data_groups + layer, 0}};
    bits unit(data_bits);
    for (int group = 0; group < data_groups; group++) {
        unit[group * group_bits] = 1;
        const bits coded = encoder.add_ldpc(unit);
        unit[group * group_bits] = 0;
        const uint8_t* parity = &coded[data_bits];
        for (int check = 0; check < count * group_bits; check++)
            if (parity[check] != (check ? parity[check - 1] : 0))
                layers[check % count].push_back({group, (group_bits - check / count) % group_bits});
    }
    for (const auto& layer : layers)
        edges += layer.size();
}

inline soft_bit* ldpc_decoder::ring::turned(int wanted)
{
    if (wanted > turn)
        std::copy(at + turn, at + wanted, at + turn + group_bits);
    else
        std::copy(at + wanted + group_bits, at + turn + group_bits, at + wanted);
    turn = wanted;
    return at + turn;
}

// This is the A-min* rule of Jones et al. Each parity check computes only two magnitudes. The
// message to its least reliable bit combines the other inputs, and every other message combines all
// the inputs. This takes one `sum_of` per edge, whereas exact belief propagation takes three.
VECTORISED int
ldpc_decoder::update(const std::vector<ldpc_code::edge>& layer, row* messages, bool first_layer)
{
    row weakest, others, signs{}, parities{};
    std::fill_n(weakest.at, lanes, surest_soft_bit);
    others = weakest;
    for (size_t edge = 0; edge < layer.size(); edge++) {
        const soft_bit* beliefs = d_beliefs[layer[edge].group].turned(layer[edge].turn);
        const soft_bit* stored = messages[edge].at;
        soft_bit* inputs = d_inputs[edge].at;
#pragma GCC ivdep
        for (int k = 0; k < lanes; k++) {
            const soft_bit input = beliefs[k] - stored[k], size = size_of(input);
            inputs[k] = input;
            parities.at[k] ^= beliefs[k];
            signs.at[k] ^= input;
            others.at[k] = sum_of(others.at[k], most(size, weakest.at[k]));
            weakest.at[k] = least(size, weakest.at[k]);
        }
        if (first_layer && edge == 0) { // The first check has no preceding parity bit.
            parities.at[0] = signs.at[0] = 0;
            others.at[0] = weakest.at[0] = surest_soft_bit;
        }
    }

    row all;
    for (int k = 0; k < lanes; k++)
        all.at[k] = sum_of(others.at[k], weakest.at[k]);
    for (size_t edge = 0; edge < layer.size(); edge++) {
        // Add the change in each check's message to the bit's belief, instead of overwriting the
        // belief. Two edges of a layer may lead to the same bits, and both updates must count.
        soft_bit* beliefs = d_beliefs[layer[edge].group].turned(layer[edge].turn);
        soft_bit *stored = messages[edge].at, *inputs = d_inputs[edge].at;
        const soft_bit first_belief = beliefs[0];
#pragma GCC ivdep
        for (int k = 0; k < lanes; k++) {
            const soft_bit of_others = others.at[k], of_all = all.at[k];
            const soft_bit size = size_of(inputs[k]) == weakest.at[k] ? of_others : of_all;
            const soft_bit message = soft_bit(signs.at[k] ^ inputs[k]) < 0 ? -size : size;
            beliefs[k] += message - stored[k];
            stored[k] = message;
        }
        if (first_layer && edge == 0) {
            beliefs[0] = first_belief;
            stored[0] = 0;
        }
    }

    int16_t failed = 0;
    for (int k = 0; k < group_bits; k++)
        failed += parities.at[k] < 0;
    return failed;
}

bits ldpc_decoder::decode(const ldpc_code& code, const std::vector<soft_bit>& soft)
{
    // Returns the codeword position of a group's first bit, and the distance between its bits.
    const auto place = [&](int group) {
        return group < code.data_groups ? std::pair(group * group_bits, 1)
                                        : std::pair(code.data_groups * (group_bits - 1) + group,
                                                    int(code.layers.size()));
    };
    d_beliefs.resize(code.groups);
    d_messages.assign(code.edges, {});
    for (int group = 0; group < code.groups; group++) {
        const auto [first, step] = place(group);
        soft_bit* beliefs = d_beliefs[group].turned(0);
        for (int k = 0; k < group_bits; k++)
            beliefs[k] = soft[first + k * step];
    }

    int fewest = code.groups * group_bits;
    for (int iteration = 0, best = 0; fewest > settled_checks && iteration < most_iterations &&
                                      iteration - best <= stall_iterations;
         iteration++) {
        int failed = 0;
        row* messages = d_messages.data();
        for (const auto& layer : code.layers) {
            d_inputs.resize(std::max(d_inputs.size(), layer.size()));
            failed += update(layer, messages, messages == d_messages.data());
            messages += layer.size();
        }
        if (failed < 0.98 * fewest) {
            fewest = failed;
            best = iteration;
        }
    }

    bits decided(soft.size());
    for (int group = 0; group < code.groups; group++) {
        const auto [first, step] = place(group);
        const soft_bit* beliefs = d_beliefs[group].turned(0);
        uint8_t* out = &decided[first];
        for (int k = 0; k < group_bits; k++)
            out[k * step] = beliefs[k] < 0;
    }
    return decided;
}

} // namespace gr::kaisac::dvbs2
