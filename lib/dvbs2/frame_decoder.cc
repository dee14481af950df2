// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_decoder.h"

#include "bch_decoder.h"
#include "carrier_search.h"

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr double degree = pi / 180, long_frame = longest_frame_symbols;

// The carrier is assumed to change at random by at least these rms amounts during the longest
// frame. `freq_drift_rad` is for its frequency, in rad/symbol (0.2 Hz at 100 ksym/s).
// `rate_drift_rad` is for the frequency's rate of change, in rad/symbol^2.
constexpr double freq_drift_rad = two_pi * 2e-6, rate_drift_rad = freq_drift_rad / long_frame / 4;
// The carrier search covers frequency drifts up to the smaller of these two limits:
// - `fastest_drift_hz_s` allows for a satellite in low orbit, which drifts by 6 kHz/s.
// - `fastest_rate_rad` (rad/symbol^2) is the most that the pilots can measure without ambiguity.
constexpr double fastest_drift_hz_s = 8000, fastest_rate_rad = two_pi * 2e-7;
// The carrier counts as lost when the standard error of its predicted frequency reaches this value,
// in rad/symbol. Over the 1476 symbols between pilot blocks, such an error adds up to about a third
// of a cycle.
constexpr double lost_freq_rad = two_pi * 2e-4;
constexpr double header_sigmas = 5;
// Phase noise is modelled as a random walk, given as its rms step per symbol.
// - `lnb_walk_rad` is typical of a cheap LNB, and is assumed when a failed frame is retried. Half
//   of this value is assumed at start-up.
// - `least_walk_rad` is the least phase noise that is ever assumed.
constexpr double lnb_walk_rad = 0.3 * degree, least_walk_rad = 0.02 * degree;
// The last attempt to decode a failed frame assumes this very strong phase noise. The phase is then
// estimated by `trace_phase`, which follows rapid changes but needs more CPU time.
constexpr double rapid_walk_rad = 2 * degree;
constexpr int memory_frames = 20, least_good_frames = 8;
// After `eager_failures` failed frames in a row, only one in `failures_per_search` triggers a
// carrier search, because most searches fail during a fade.
constexpr unsigned eager_failures = 8, failures_per_search = 4;
// With the wrong Gold code, the pilots show a much lower Es/N0 than the header, which is not
// scrambled. A ratio below this is reported as a scrambling error.
constexpr double scrambled_share = 0.25;
constexpr double esn0_tolerance = 0.8, least_dummy_esn0 = 0.2;

//! Returns false if the Es/N0 is so low that decoding cannot succeed. Every MODCOD needs over
//! 0.5 dB more than the Shannon limit. To be safe, the cut-off is 1 dB below that limit.
bool may_work(const frame_format& format, double esn0)
{
    const double bits = format.modcod ? double(format.bch_bits()) / format.symbols() : 0.4;
    return esn0 > esn0_tolerance * (std::exp2(bits) - 1);
}
} // namespace

const char* name_of(loss_cause cause)
{
    constexpr const char* names[] = {"unknown", "weak", "phase_noise", "scrambling"};
    return names[int(cause)];
}

frame_decoder::frame_decoder(double symbol_rate_hz, int gold_code, unsigned threads)
    : d_fastest_rate_rad(
          std::min(two_pi * fastest_drift_hz_s / square(symbol_rate_hz), fastest_rate_rad)),
      d_scrambler(scrambled_pilots(gold_code)),
      d_carrier{0, 0, square(freq_drift_rad), 0, square(rate_drift_rad), square(lnb_walk_rad / 2)},
      d_workers(threads)
{
}

frame_decoder::code& frame_decoder::code_of(const frame_format& format)
{
    const frame_format own = format.modcod ? format : frame_format{};
    return d_codes.try_emplace({own.modcod, own.short_frame}, own).first->second;
}

carrier_belief frame_decoder::expected(int64_t symbol) const
{
    const double since = symbol - d_carrier_symbol;
    carrier_belief belief = d_carrier.after(since);
    belief.ff += std::abs(since) * (d_freq_change_rad2.value + square(freq_drift_rad) / long_frame);
    belief.rr += std::abs(since) * (d_rate_change_rad2.value + square(rate_drift_rad) / long_frame);
    return belief;
}

frame_decoder::job
frame_decoder::begin(const sample* symbols, int64_t first_symbol, const header_match& header)
{
    const frame_format format = header.format;
    const double header_esn0 = std::min(header.share / std::max(1 - header.share, 1e-6), 100.0);
    const carrier_belief rough{header_freq_rad(symbols, header),
                               0,
                               6 / (header_esn0 * std::pow(header_symbols, 3)),
                               0,
                               square(d_fastest_rate_rad / 2),
                               square(lnb_walk_rad)};
    const carrier_belief before = expected(first_symbol);
    const double apart_rad = std::remainder(before.freq_rad - rough.freq_rad, two_pi);
    const double jitter_rad2 =
        // The variance that phase noise adds to the header's frequency estimate.
        before.walk_rad2 / header_symbols;
    const bool in_track = before.ff < square(lost_freq_rad) + jitter_rad2 &&
                          square(apart_rad) < square(header_sigmas) * (rough.ff + jitter_rad2);

    const auto kept =
        std::make_shared<const std::vector<sample>>(symbols, symbols + format.symbols());
    std::packaged_task<attempt()> first([=, &own = code_of(format), &scrambler = d_scrambler] {
        const phase_track track({kept->data(), format, scrambler}, own.points,
                                in_track ? before : rough);
        if (in_track)
            return try_track(format, own, track);
        return attempt{{false, track.esn0(), 0, track.some_points(), {}}, rough, false, {}};
    });
    return {kept,   first_symbol, format,   header_esn0,
            before, rough,        in_track, d_workers.run(std::move(first))};
}

decoded_frame frame_decoder::finish(job begun)
{
    attempt first = d_workers.wait_for(begun.first);
    d_steady = first.frame.ok;
    if (first.frame.ok)
        learn(begun.format, first);
    if (first.frame.ok || first.held)
        follow(begun.before, first.after, begun.first_symbol, begun.format.symbols());
    if (first.frame.ok)
        return std::move(first.frame);

    d_good_frames = 0;
    const bool eager = d_failures < eager_failures && !first.held;
    const bool strong_enough = may_work(begun.format, first.frame.esn0);
    if (strong_enough && (d_failures++ % failures_per_search == 0 || eager))
        if (auto found = search(begun))
            return std::move(*found);
    first.frame.freq_rad = begun.rough.freq_rad;
    if (first.frame.esn0 < scrambled_share * begun.header_esn0 && begun.header_esn0 > 1 &&
        first.frame.esn0 < 1)
        first.frame.cause = loss_cause::scrambling;
    else if (!strong_enough)
        first.frame.cause = loss_cause::weak;
    else if (d_failed_walk_rad2 > square(rapid_walk_rad / 3))
        first.frame.cause = loss_cause::phase_noise;
    return std::move(first.frame);
}

std::optional<decoded_frame> frame_decoder::search(const job& failed)
{
    const frame_view frame{failed.symbols->data(), failed.format, d_scrambler};
    code& own = code_of(failed.format);
    auto candidates = search_carrier(frame, own.points, failed.rough);
    // Strong phase noise can hide the carrier from `search_carrier`, so two fallback candidates are
    // added. The first is the existing carrier estimate, with its frequency variance increased. The
    // second is the header's estimate, with very strong phase noise assumed.
    candidates.push_back(failed.in_track ? failed.before : failed.rough);
    candidates.back().ff += square(lost_freq_rad);
    candidates.back().walk_rad2 = failed.rough.walk_rad2;
    candidates.push_back(failed.rough);
    candidates.back().walk_rad2 = square(rapid_walk_rad);
    candidates.back().ff += square(rapid_walk_rad) / header_symbols;
    for (const carrier_belief& candidate : candidates) {
        // A first pass of the filter refines the frequency, so that the phase rotates less within
        // each slot in the second pass.
        carrier_belief nearer = candidate;
        const carrier_belief filtered = phase_track(frame, own.points, candidate).after();
        nearer.freq_rad = filtered.freq_rad;
        nearer.rate_rad = filtered.rate_rad;
        attempt found = try_track(failed.format, own, phase_track(frame, own.points, nearer));
        if (found.frame.ok) {
            learn(failed.format, found);
            start_from(found.after, failed.first_symbol);
            return std::move(found.frame);
        }
        d_failed_walk_rad2 = found.after.walk_rad2;
    }
    return {};
}

frame_decoder::attempt
frame_decoder::try_track(const frame_format& format, code& own, const phase_track& track)
{
    attempt tried{{false, track.esn0(), track.after().freq_rad, track.some_points(), {}},
                  track.after(),
                  track.held(),
                  {}};
    if (format.modcod == 0) {
        tried.frame.ok = track.held() && track.esn0() > least_dummy_esn0;
        return tried;
    }
    thread_local ldpc_decoder ldpc;
    bits word = ldpc.decode(own.checks, track.soft_bits());
    std::unique_lock lock(own.encoder_in_use);
    if (!correct_bch(format, own.encoder, word))
        return tried;
    const bits descrambled = own.encoder.scramble(word);
    lock.unlock();
    if (auto baseband = unpack_baseband(descrambled)) {
        tried.measured = track.measure(word);
        tried.frame.ok = true;
        tried.frame.esn0 = tried.measured.esn0;
        tried.frame.baseband = std::move(*baseband);
    }
    return tried;
}

void frame_decoder::learn(const frame_format& format, const attempt& decoded)
{
    d_failures = 0;
    d_failed_walk_rad2 = 0;
    if (format.modcod == 0)
        return;
    d_good_frames = std::min(d_good_frames + 1, least_good_frames);
    d_walk_rad2.add(decoded.measured.walk_rad2, memory_frames);
    d_walk_variance_rad4.add(square(decoded.measured.walk_sigma_rad2), memory_frames);
}

// Adopts `after`, the carrier estimate from a frame, in place of the prediction `before`. The mean
// square of their differences is learned as the process noise of the frequency and the drift.
void frame_decoder::follow(const carrier_belief& before,
                           const carrier_belief& after,
                           int64_t symbol,
                           int length)
{
    const double freq_rad = after.after(length / 2).freq_rad - before.after(length / 2).freq_rad;
    d_freq_change_rad2.add(square(freq_rad) / length, memory_frames);
    d_rate_change_rad2.add(square(after.rate_rad - before.rate_rad) / length, memory_frames);
    start_from(after, symbol);
}

void frame_decoder::start_from(const carrier_belief& found, int64_t symbol)
{
    d_carrier = found;
    d_carrier_symbol = symbol;
    if (d_walk_rad2.count)
        d_carrier.walk_rad2 = std::max(d_walk_rad2.value, 0.0) + square(least_walk_rad);
}

std::optional<double> frame_decoder::phase_noise_rad() const
{
    if (d_good_frames < least_good_frames)
        return {};
    const double sigma_rad2 = std::sqrt(d_walk_variance_rad4.value / d_walk_rad2.count);
    return std::sqrt(std::max(d_walk_rad2.value, 0.0) + sigma_rad2);
}

} // namespace gr::kaisac::dvbs2
