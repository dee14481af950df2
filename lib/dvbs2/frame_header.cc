// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_header.h"

#include "vectorised.h"

#include <volk/volk.h>

#include <array>
#include <numeric>
#include <utility>

namespace gr::kaisac::dvbs2
{

namespace
{
// The start-of-frame field (SOF) and the PLS code, from section 5.5.2 of EN 302 307-1.
constexpr int start_symbols = 26;
constexpr uint32_t start_bits = 0x18d2e82;
constexpr uint32_t code_rows[] = {0x55555555, 0x33333333, 0x0f0f0f0f,
                                  0x00ff00ff, 0x0000ffff, 0xffffffff};
constexpr uint32_t extension_row = 0x90ac2ddd; // The row that EN 302 307-2 adds for DVB-S2X.
constexpr uint64_t code_scrambler = 0x719d83c953422dfa;

constexpr int code_pairs = 32;

constexpr int search_steps = 4;
constexpr double search_step_rad = pi / header_symbols;
constexpr float likely_sigmas = 2.7;
// DVB-S2X headers are recognised so that their frames can be skipped. The test for them runs only
// if the start-of-frame field matches at least this well (as a squared normalised correlation).
constexpr float least_start_share = 0.05;

using header = std::array<sample, header_symbols>;

//! Removes the known modulation `sent` and the frequency offset `freq_rad` from a header's symbols.
header residual_of(const sample* symbols, const std::vector<sample>& sent, double freq_rad)
{
    // For speed, the two halves of the header are processed together. Each update of a phasor in
    // `turns` must wait for the previous update, and the CPU can work on the other half meanwhile.
    constexpr int half = header_symbols / 2;
    header left;
    const sample step(std::polar(1.0, -freq_rad));
    sample turns[] = {1, sample(std::polar(1.0, -freq_rad * half))};
    for (int k = 0; k < half; k++) {
        for (int side = 0; side < 2; side++) {
            const int at = k + side * half;
            left[at] = symbols[at] * std::conj(sent[at]) * turns[side];
            turns[side] *= step;
        }
    }
    return left;
}

//! Returns the header whose PLS code is all zeros.
const std::vector<sample>& plain_header()
{
    static const auto symbols = header_of({0, false, false});
    return symbols;
}

void hadamard(sample* values)
{
    for (int span = 1; span < code_pairs; span *= 2)
        for (int first = 0; first < code_pairs; first += 2 * span)
            for (int k = first; k < first + span; k++)
                values[k + span] =
                    std::exchange(values[k], values[k] + values[k + span]) - values[k + span];
}

//! The correlation with each Walsh function, under two hypotheses: the two bits of each pair in the
//! PLS code are equal, or they are opposite.
using code_sums = std::array<std::array<sample, code_pairs>, 2>;

code_sums correlate_code(const header& left, uint32_t added_row)
{
    code_sums sums;
    for (int k = 0; k < code_pairs; k++) {
        const sample* pair = &left[start_symbols + 2 * k];
        const float sign = added_row >> (31 - k) & 1 ? -1 : 1;
        sums[0][k] = (pair[0] + pair[1]) * sign;
        sums[1][k] = (pair[0] - pair[1]) * sign;
    }
    for (auto& one : sums)
        hadamard(one.data());
    return sums;
}

//! Returns the best match among DVB-S2X headers, whose PLS code is rotated by 90 degrees relative
//! to the SOF.
float best_extended_match(const header& left, sample start)
{
    float most = 0;
    for (const auto& sums : correlate_code(left, extension_row))
        for (const sample code : sums)
            for (const sample quarter : {sample(0, 1), sample(0, -1)})
                most = std::max(most, std::norm(start + quarter * code));
    return most;
}
} // namespace

std::vector<sample> header_of(const frame_format& format)
{
    const int value = format.modcod << 1 | format.short_frame;
    uint32_t code = 0;
    for (int row = 0; row < 6; row++)
        code ^= value >> (5 - row) & 1 ? code_rows[row] : 0;

    std::vector<sample> symbols(header_symbols);
    for (int k = 0; k < header_symbols; k++) {
        const int n = k - start_symbols;
        const bool bit =
            n < 0 ? start_bits >> (-1 - n) & 1
                  : (code >> (31 - n / 2) ^ (n & format.pilots) ^ code_scrambler >> (63 - n)) & 1;
        symbols[k] = sample(k % 2 ? -1 : 1, 1) * float((bit ? -1 : 1) * std::sqrt(0.5));
    }
    return symbols;
}

// In the header's PLS code, the MODCOD selects a Walsh function. The short-frame flag inverts the
// whole code, and the pilot flag inverts every second symbol.
header_match match_header(const sample* symbols, double freq_rad)
{
    static const auto codes = [] {
        std::vector<std::pair<frame_format, int>> all;
        for (int value = 0; value < 4 * code_pairs; value++) {
            const frame_format format{value / 4, bool(value & 2), bool(value & 1)};
            int walsh = 0;
            for (int bit = 0; bit < 5; bit++)
                walsh |= (format.modcod >> bit & 1) << (4 - bit);
            all.emplace_back(format, walsh);
        }
        return all;
    }();
    const header left = residual_of(symbols, plain_header(), freq_rad);
    const sample start = std::accumulate(left.begin(), left.begin() + start_symbols, sample());
    const code_sums sums = correlate_code(left, 0);
    float most = 0;
    frame_format best;
    for (const auto& [format, walsh] : codes) {
        const sample code = sums[format.pilots][walsh];
        if (const float found = std::norm(format.short_frame ? start - code : start + code);
            found > most) {
            most = found;
            best = format;
        }
    }
    bool unsupported = !best.exists();
    sample power;
    volk_32fc_x2_conjugate_dot_prod_32fc(&power, symbols, symbols, header_symbols);
    if (std::norm(start) > least_start_share * start_symbols * power.real()) {
        const float extended = best_extended_match(left, start);
        unsupported |= extended > most;
        most = std::max(most, extended);
    }
    return {unsupported ? frame_format{} : best,
            power.real() > 0 ? most / header_symbols / power.real() : 0, freq_rad, unsupported};
}

header_match search_header(const sample* symbols, double near_rad)
{
    header_match best;
    for (int step = -search_steps; step <= search_steps; step++)
        if (const auto found = match_header(symbols, near_rad + step * search_step_rad);
            found.share > best.share)
            best = found;
    return best;
}

// Finds the frequency at which the symbols correlate best with the known header, by three steps of
// Newton's method.
double header_freq_rad(const sample* symbols, const header_match& match)
{
    constexpr double middle = (header_symbols - 1) / 2.0, moment = square(header_symbols) / 12;
    const auto sent = header_of(match.format);
    double freq_rad = match.freq_rad;
    for (int round = 0; round < 3; round++) {
        const header left = residual_of(symbols, sent, freq_rad);
        phasor sum, tilt;
        for (int k = 0; k < header_symbols; k++) {
            sum += left[k];
            tilt += (k - middle) * phasor(left[k]);
        }
        if (std::norm(sum) > 0)
            freq_rad += std::clamp((tilt / sum).imag() / moment, -search_step_rad, search_step_rad);
    }
    return freq_rad;
}

// Returns the positions at which a header may start. It correlates the phase steps between adjacent
// symbols with the steps that all headers share. These are the steps in the start-of-frame field,
// and the step within each symbol pair of the PLS code. The pilot flag inverts the PLS steps, so
// the two correlations are added as magnitudes.
VECTORISED std::vector<int> likely_starts(const sample* symbols, int count, double near_rad)
{
    const sample back(std::polar(1.0, -near_rad));
    const auto& sent = plain_header();
    std::vector<float> turns(count + header_symbols - 1), squares(turns.size());
    float largest = 1e-30f;
    for (size_t k = 0; k + 1 < turns.size(); k++)
        turns[k] = (symbols[k + 1] * std::conj(symbols[k]) * back).imag();
    for (const float one : turns)
        largest = std::max(largest, std::abs(one));
    for (size_t k = 0; k < turns.size(); k++) {
        turns[k] /= largest; // Normalising keeps the squares from overflowing.
        squares[k] = turns[k] * turns[k];
    }
    std::vector<float> start(count), code(count), power(count);
    for (int at = 0; at + 1 < header_symbols; at++) {
        if (at == start_symbols - 1 || (at >= start_symbols && at % 2))
            continue;
        const float sign = (sent[at + 1] * std::conj(sent[at])).imag();
        float* sums = at < start_symbols ? start.data() : code.data();
        for (int k = 0; k < count; k++) {
            sums[k] += sign * turns[at + k];
            power[k] += squares[at + k];
        }
    }
    std::vector<int> places;
    for (int k = 0; k < count; k++)
        if (square(std::abs(start[k]) + std::abs(code[k])) > square(likely_sigmas) * power[k])
            places.push_back(k);
    return places;
}

} // namespace gr::kaisac::dvbs2
