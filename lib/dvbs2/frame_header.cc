// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_header.h"

#include <volk/volk.h>

namespace gr::kaisac::dvbs2
{

namespace
{
// Section 5.5.2 of the standard.
constexpr int start_symbols = 26;
constexpr uint32_t start_bits = 0x18d2e82;
constexpr uint32_t code_rows[] = {0x55555555, 0x33333333, 0x0f0f0f0f,
                                  0x00ff00ff, 0x0000ffff, 0xffffffff};
constexpr uint64_t code_scrambler = 0x719d83c953422dfa;

double share(const sample* symbols, const std::vector<sample>& header, int count, float power)
{
    sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, symbols, header.data(), count);
    return power > 0 ? std::norm(phasor(sum)) / count / power : 0;
}

float power_of(const sample* symbols, int count)
{
    sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, symbols, symbols, count);
    return sum.real();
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

header_match match_header(const sample* symbols)
{
    static const auto headers = [] {
        std::vector<std::pair<frame_format, std::vector<sample>>> all;
        for (int value = 0; value < 4 * (modcods + 1); value++)
            if (const frame_format format{value / 4, bool(value & 2), bool(value & 1)};
                format.exists())
                all.emplace_back(format, header_of(format));
        return all;
    }();
    const float power = power_of(symbols, header_symbols);
    header_match best;
    for (const auto& [format, header] : headers)
        if (const double found = share(symbols, header, header_symbols, power); found > best.share)
            best = {format, found};
    return best;
}

double match_start(const sample* symbols)
{
    static const auto header = header_of({});
    return share(symbols, header, start_symbols, power_of(symbols, start_symbols));
}

} // namespace gr::kaisac::dvbs2
