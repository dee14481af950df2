// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_decoder.h"

#include "baseband.h"
#include "bch_decoder.h"

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr double degree = pi / 180;

// From one frame to the next: 0.2 Hz at 100 ksym/s.
constexpr double freq_drift_rad = two_pi * 2e-6;
// Pilots tell frequencies apart only within 1/2952 of the symbol rate, which is 2.3 of these.
constexpr double unknown_freq_rad = two_pi * 1.5e-4;
// A cheap LNB's walk is assumed when a frame fails, half of that at first, and never none.
constexpr double rough_walk_rad = 0.3 * degree, least_walk_rad = 0.02 * degree;
constexpr int walk_memory_frames = 20, least_good_frames = 8;
constexpr int failures_per_search = 4; // in a fade, a second try at every frame is time lost
} // namespace

frame_decoder::frame_decoder() : d_carrier{0, square(freq_drift_rad), square(rough_walk_rad / 2)} {}

decoded_frame frame_decoder::decode(const sample* symbols, const frame_format& format)
{
    const constellation& points =
        d_codes.try_emplace({format.modcod, format.short_frame}, format).first->second.points;
    const decoded_frame first = attempt(format, {symbols, format, points, d_carrier});
    if (first.bytes || d_failures++ % failures_per_search != 0)
        return first;

    // The carrier may have changed. Its frequency is sought first, since it smears each slot.
    d_good_frames = 0;
    carrier_belief open{d_carrier.freq_rad, square(unknown_freq_rad), square(rough_walk_rad)};
    open = phase_track(symbols, format, points, open).after();
    return attempt(format, {symbols, format, points, open});
}

decoded_frame frame_decoder::attempt(const frame_format& format, const phase_track& track)
{
    code& own = d_codes.at({format.modcod, format.short_frame});
    bits word = d_ldpc.decode(own.checks, track.soft_bits());
    if (!correct_bch(format, own.encoder, word))
        return {{}, track.esn0()};
    const auto bytes = unpack_baseband(own.encoder.scramble(word));
    if (!bytes)
        return {{}, track.esn0()};
    const link_measure measured = track.measure(word);
    learn(track.after(), measured);
    return {bytes, measured.esn0};
}

void frame_decoder::learn(const carrier_belief& after, const link_measure& measured)
{
    d_failures = 0;
    d_good_frames = std::min(d_good_frames + 1, least_good_frames);
    d_walk_rad2.add(measured.walk_rad2, walk_memory_frames);
    d_walk_variance_rad4.add(square(measured.walk_sigma_rad2), walk_memory_frames);
    d_carrier = {after.freq_rad, after.freq_variance_rad2 + square(freq_drift_rad),
                 std::max(d_walk_rad2.value, 0.0) + square(least_walk_rad)};
}

std::optional<double> frame_decoder::phase_noise_rad() const
{
    if (d_good_frames < least_good_frames)
        return {};
    const double sigma_rad2 = std::sqrt(d_walk_variance_rad4.value / d_walk_rad2.count);
    return std::sqrt(std::max(d_walk_rad2.value, 0.0) + sigma_rad2);
}

} // namespace gr::kaisac::dvbs2
