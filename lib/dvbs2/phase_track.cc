// SPDX-License-Identifier: GPL-3.0-or-later
#include "phase_track.h"

#include "frame_header.h"
#include "vectorised.h"

#include <volk/volk.h>

#include <numeric>
#include <utility>

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr double least_esn0 = 0.01, most_esn0 = 1e5; // what a report can say: -20 to 50 dB
// Every MODCOD works well under this. Trusting symbols more would make the phase's pull-in narrow.
constexpr double most_trusted_esn0 = 100;
// A known phase this far from the filter's shows that it has slipped, or that the phase jumped.
constexpr double slip_sigmas = 3.5;
// The distance of two pilots: at -2 dB, a walk of 0.2 degrees then moves as much as the noise.
constexpr size_t walk_lag_slots = slots_per_pilot;

//! What scrambles the symbols after the header, which gr-dtv shows when it is sent pilots as data.
const std::vector<sample>& scrambled_pilots()
{
    static const auto symbols = [] {
        const frame_format longest;
        const sample pilot(std::polar(1.0, pi / 4));
        return stock_encoder(longest).frame(std::vector(longest.slots() * slot_symbols, pilot),
                                            true);
    }();
    return symbols;
}
} // namespace

// Takes off the expected frequency and the scrambling. Known symbols become 1.
VECTORISED void phase_track::strip(const sample* symbols, double freq_rad)
{
    const auto header = header_of(d_format);
    sample ramp[slot_symbols];
    for (int k = 0; k < slot_symbols; k++)
        ramp[k] = std::polar(1.0, -freq_rad * k);
    d_symbols.resize(d_format.symbols());
    for (const auto& one : d_stretches) {
        const sample* sent = one.first ? &scrambled_pilots()[one.first] : header.data();
        const sample start(std::polar(1.0, (one.slot >= 0) * pi / 4 - freq_rad * one.first));
        for (int k = 0; k < one.count; k++)
            d_symbols[one.first + k] =
                symbols[one.first + k] * std::conj(sent[k]) * start * ramp[k];
    }
}

phase_track::phase_track(const sample* symbols,
                         const frame_format& format,
                         const constellation& points,
                         const carrier_belief& before)
    : d_format(format), d_points(points), d_before(before), d_after(before),
      d_stretches{{0, header_symbols, -1}}
{
    for (int slot = 0; slot < format.slots(); slot++) {
        const auto end = [&] { return d_stretches.back().first + d_stretches.back().count; };
        if (format.pilots && slot && slot % slots_per_pilot == 0)
            d_stretches.push_back({end(), pilot_symbols, -1});
        d_stretches.push_back({end(), slot_symbols, slot});
    }
    strip(symbols, before.freq_rad);
    measure_level();
    filter();
    smooth(d_after.freq_rad - before.freq_rad);
}

phasor phase_track::mean_of(const stretch& known) const
{
    const sample* first = &d_symbols[known.first];
    return std::accumulate(first, first + known.count, phasor(),
                           [](phasor sum, sample one) { return sum + phasor(one); }) /
           double(known.count);
}

void phase_track::measure_level()
{
    double coherent = 0, total = 0, count = 0, blocks = 0;
    for (const auto& one : d_stretches) {
        if (one.slot >= 0)
            continue;
        coherent += one.count * std::norm(mean_of(one));
        for (int k = 0; k < one.count; k++)
            total += std::norm(phasor(d_symbols[one.first + k]));
        count += one.count;
        blocks++;
    }
    const double noise = std::max(total - coherent, total / most_esn0) / (count - blocks);
    const double power = std::max((coherent - blocks * noise) / count, least_esn0 * noise);
    d_amplitude = std::sqrt(power);
    d_esn0 = power / noise;
    d_noise = 1 / std::min(d_esn0, most_trusted_esn0);
}

sample phase_track::correction(double phase_rad) const
{
    return std::polar(float(1 / d_amplitude), float(-std::remainder(phase_rad, two_pi)));
}

// Leaves each stretch with the phase that it alone gives, and that phase's variance.
void phase_track::filter()
{
    const double information = d_points.phase_information(d_noise);
    double phase_rad = 0, freq_rad = 0, last = 0;
    double pp = 100, pf = 0, ff = d_before.freq_variance_rad2; // the covariance of those two
    for (auto& one : d_stretches) {
        const double step = one.middle() - std::exchange(last, one.middle());
        phase_rad += freq_rad * step;
        pp += step * (2 * pf + step * ff + d_before.walk_rad2);
        pf += step * ff;

        double miss_rad;
        if (one.slot < 0) {
            miss_rad = std::remainder(std::arg(mean_of(one)) - phase_rad, two_pi);
            one.variance_rad2 = d_noise / (2 * one.count);
            if (square(miss_rad) > square(slip_sigmas) * (pp + one.variance_rad2))
                pp += square(miss_rad);
        } else {
            one.variance_rad2 = 1 / information;
            miss_rad = d_points.phase_score(&d_symbols[one.first], correction(phase_rad), d_noise) /
                       information;
        }
        one.phase_rad = phase_rad + miss_rad;

        const double total = pp + one.variance_rad2;
        phase_rad += pp / total * miss_rad;
        freq_rad += pf / total * miss_rad;
        ff -= pf * pf / total;
        pf *= one.variance_rad2 / total;
        pp *= one.variance_rad2 / total;
    }
    d_after = {d_before.freq_rad + freq_rad, ff, d_before.walk_rad2};
}

// With the frequency known, what is left is a random walk: Rauch, Tung and Striebel's smoother.
void phase_track::smooth(double freq_rad)
{
    for (size_t k = 1; k < d_stretches.size(); k++) {
        const stretch& last = d_stretches[k - 1];
        stretch& one = d_stretches[k];
        const double step = one.middle() - last.middle();
        const double expected_rad2 = last.variance_rad2 + d_before.walk_rad2 * step;
        const double kept = one.variance_rad2 / (expected_rad2 + one.variance_rad2);
        one.phase_rad += kept * (last.phase_rad + freq_rad * step - one.phase_rad);
        one.variance_rad2 = kept * expected_rad2;
    }
    for (size_t k = d_stretches.size() - 1; k > 0; k--) {
        const stretch& next = d_stretches[k];
        stretch& one = d_stretches[k - 1];
        const double step = next.middle() - one.middle();
        const double gain = one.variance_rad2 / (one.variance_rad2 + d_before.walk_rad2 * step);
        one.phase_rad += gain * (next.phase_rad - freq_rad * step - one.phase_rad);
    }
}

std::vector<soft_bit> phase_track::soft_bits() const
{
    std::vector<soft_bit> soft(d_format.coded_bits());
    for (const auto& one : d_stretches)
        if (one.slot >= 0)
            d_points.demap(&d_symbols[one.first], correction(one.phase_rad), d_noise, one.slot,
                           soft.data());
    return soft;
}

link_measure phase_track::measure(const bits& codeword) const
{
    const double freq_rad = d_after.freq_rad - d_before.freq_rad;
    std::vector<double> phases_rad;
    double in_phase = 0, sent = 0, received = 0;
    for (const auto& one : d_stretches) {
        if (one.slot < 0)
            continue;
        const sample* symbols = &d_symbols[one.first];
        const auto [sum, power] = d_points.correlate(symbols, one.slot, codeword);
        const sample turned = sum * correction(one.phase_rad);
        sample own_power;
        volk_32fc_x2_conjugate_dot_prod_32fc(&own_power, symbols, symbols, slot_symbols);
        in_phase += turned.real();
        sent += power;
        received += own_power.real() / square(d_amplitude);
        phases_rad.push_back(one.phase_rad + std::arg(turned) - freq_rad * one.middle());
    }
    const double signal = square(in_phase) / sent;
    const double esn0 = signal / std::max(received - signal, signal / most_esn0);

    const size_t pairs = phases_rad.size() - walk_lag_slots;
    double moved_rad2 = 0;
    for (size_t k = 0; k < pairs; k++)
        moved_rad2 += square(phases_rad[k + walk_lag_slots] - phases_rad[k]) / pairs;
    const double noise_rad2 = 1 / (slot_symbols * esn0), lag = walk_lag_slots * slot_symbols;
    return {esn0, (moved_rad2 - noise_rad2) / lag, noise_rad2 * std::sqrt(3.0 / pairs) / lag};
}

} // namespace gr::kaisac::dvbs2
