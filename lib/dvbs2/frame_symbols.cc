// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_symbols.h"

#include "frame_header.h"
#include "vectorised.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::kaisac::dvbs2
{

VECTORISED void frame_symbols::strip(const frame_view& frame, double freq_rad, double rate_rad)
{
    const auto header = header_of(frame.format);
    // `ramp` cancels the carrier's frequency offset within one segment (the header, a slot or a
    // pilot block). The offset drifts, so after each segment `ramp` is multiplied by `after_slot`
    // or `after_pilots` to update it.
    sample ramp[slot_symbols], after_slot[slot_symbols], after_pilots[slot_symbols];
    for (int k = 0; k < slot_symbols; k++) {
        ramp[k] = std::polar(1.0, -(freq_rad + rate_rad * k / 2) * k);
        after_slot[k] = std::polar(1.0, -rate_rad * slot_symbols * k);
        after_pilots[k] = std::polar(1.0, -rate_rad * pilot_symbols * k);
    }
    symbols.resize(frame.format.symbols());
    for (const auto& one : segments) {
        const sample* sent = one.first ? &frame.scrambler[one.first] : header.data();
        const double carrier_rad = (freq_rad + rate_rad * one.first / 2) * one.first;
        const sample start(turn(((one.slot >= 0) * pi / 4 - carrier_rad) / two_pi));
        for (int k = 0; k < one.count; k++)
            symbols[one.first + k] =
                frame.symbols[one.first + k] * std::conj(sent[k]) * start * ramp[k];
        const sample* onward = one.count == slot_symbols ? after_slot : after_pilots;
        for (int k = 0; k < slot_symbols; k++)
            ramp[k] *= onward[k];
    }
}

frame_symbols::frame_symbols(const frame_view& frame, double freq_rad, double rate_rad)
    : segments{{0, header_symbols, -1}}
{
    const frame_format& format = frame.format;
    for (int slot = 0; slot < format.slots(); slot++) {
        const auto end = [&] { return segments.back().first + segments.back().count; };
        if (format.modcod && format.pilots && slot && slot % slots_per_pilot == 0)
            segments.push_back({end(), pilot_symbols, -1});
        segments.push_back({end(), slot_symbols, format.modcod ? slot : -1});
    }
    strip(frame, freq_rad, rate_rad);
    measure_level(format);
}

phasor frame_symbols::mean_of(const segment& known) const
{
    const sample* first = &symbols[known.first];
    return std::accumulate(first, first + known.count, phasor(),
                           [](phasor sum, sample one) { return sum + phasor(one); }) /
           double(known.count);
}

void frame_symbols::measure_level(const frame_format& format)
{
    double coherent = 0, total = 0, count = 0, blocks = 0;
    for (const auto& one : segments) {
        if (one.slot >= 0)
            continue;
        coherent += one.count * std::norm(mean_of(one));
        for (int k = 0; k < one.count; k++)
            total += std::norm(phasor(symbols[one.first + k]));
        count += one.count;
        blocks++;
    }
    const double noise = std::max({total - coherent, total / most_esn0, 1e-60}) / (count - blocks);
    double power = std::max((coherent - blocks * noise) / count, least_esn0 * noise);
    known_esn0 = power / noise;
    // The standard does not fix the level of APSK data relative to the header, so the data's power
    // is measured separately.
    if (format.modcod && format.bits_per_symbol() > 3) {
        sample all;
        volk_32fc_x2_conjugate_dot_prod_32fc(&all, symbols.data(), symbols.data(), symbols.size());
        const double of_data = (all.real() - total) / (symbols.size() - count) - noise;
        power = std::clamp(of_data, power / 4, 4 * power);
    }
    amplitude = std::sqrt(power);
    esn0 = std::clamp(power / noise, least_esn0, most_esn0);
}

} // namespace gr::kaisac::dvbs2
