// SPDX-License-Identifier: GPL-3.0-or-later
#include "matched_filter.h"

#include "vectorised.h"

namespace gr::kaisac::dvbs2
{

namespace
{
// The filter can be evaluated at this many instants per symbol. Rounding the timing to them causes
// an error 48 dB below the signal.
constexpr double instants_per_symbol = 256;
// The filter's half length in symbols: `reach_by_rolloff` / roll-off, within these limits.
constexpr double reach_by_rolloff = 1.6, least_reach = 6, most_reach = 24;
constexpr int lanes = 8;

double root_raised_cosine(double symbols, double rolloff)
{
    // The small offset avoids the points where the formula gives 0 / 0.
    const double t = std::abs(symbols) + 1e-7, edge = 4 * rolloff * t;
    return (std::sin(pi * t * (1 - rolloff)) + edge * std::cos(pi * t * (1 + rolloff))) /
           (pi * t * (1 - square(edge)));
}
} // namespace

matched_filter::matched_filter(double samples_per_symbol, double rolloff)
    : d_phases(std::ceil(instants_per_symbol / samples_per_symbol))
{
    const double reach = std::clamp(reach_by_rolloff / rolloff, least_reach, most_reach);
    d_length = lanes * std::ceil(2 * reach * samples_per_symbol / lanes);
    for (int phase = 0; phase < d_phases; phase++) {
        for (int k = 0; k < d_length; k++) {
            const double away = k + 1 - d_length / 2 - (phase + 0.5) / d_phases;
            const float tap =
                root_raised_cosine(away / samples_per_symbol, rolloff) / samples_per_symbol;
            d_taps.insert(d_taps.end(), 2, tap);
        }
    }
}

VECTORISED void
matched_filter::run(const sample* samples, double first, double step, int count, sample* out) const
{
    const int vectors = 2 * d_length / lanes;
    // The sample position is a fixed-point number, which splits quickly into index and phase.
    constexpr int fraction_bits = 32;
    int64_t place = std::ldexp(first, fraction_bits);
    const int64_t stride = std::ldexp(step, fraction_bits);
    for (int n = 0; n < count; n++, place += stride) {
        const int whole = place >> fraction_bits;
        const int phase = uint32_t(place) * uint64_t(d_phases) >> fraction_bits;
        const auto* in = reinterpret_cast<const eight_floats*>(samples + whole + 1 - d_length / 2);
        const auto* taps = reinterpret_cast<const eight_floats*>(d_taps.data()) + phase * vectors;
        eight_floats even = {}, odd = {};
        for (int k = 0; k < vectors; k += 2) {
            even += in[k] * taps[k];
            odd += in[k + 1] * taps[k + 1];
        }
        even += odd;
        const auto* halves = reinterpret_cast<const four_floats*>(&even);
        const four_floats sum = halves[0] + halves[1];
        out[n] = {sum[0] + sum[2], sum[1] + sum[3]};
    }
}

} // namespace gr::kaisac::dvbs2
