// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_search.h"

#include "band_search.h"
#include "sidebands.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::kaisac
{

namespace
{
// A carrier that sweeps in frequency forms a broad peak in the mean spectrum. A chirp fit that
// starts from the wrong bin of that peak fails, so up to this many bins of one peak are tried.
constexpr int tries_on_broad_peak = 4;
constexpr size_t most_candidates = 16;
constexpr double false_candidates_per_search = 0.05;

// The samples around a candidate's frequency are decimated to this many values. The remaining
// bandwidth still covers the uncertainty of that frequency.
constexpr size_t fine_points = 128;
constexpr size_t fine_padding = 4;

// The linear SNR that confirms a candidate as a carrier. About 1e5 pairs of frequency and Doppler
// rate are tested per candidate, and noise passes each test with a probability of exp(-36). False
// confirmations are therefore negligible.
constexpr double confirm_snr = 36;

// The noise estimate beside a candidate tends to be too high, because it is the larger of two
// estimates, one from each side. Each uses 200 Hz of spectrum and is good only to 15 %. This factor
// corrects for the bias.
constexpr double local_noise_share = 0.8;

// Doppler rates up to this one are tried first. They cover nearly every signal, and take a
// twentieth of the time that all rates would.
constexpr double slow_rate_hz_s = 300;

//! Moves x to the peak of the parabola through height(x - step), height(x) and height(x + step).
template <typename Function>
void refine_peak(double& x, double step, Function height)
{
    const double left = height(x - step), middle = height(x), right = height(x + step);
    const double bend = 2 * middle - left - right;
    if (bend > 0)
        x += step * std::clamp((right - left) / (2 * bend), -1.0, 1.0);
}
} // namespace

line_search::line_search(double sample_rate_hz, double max_rate_hz_s)
    : d_sample_rate_hz(sample_rate_hz), d_max_rate_hz_s(max_rate_hz_s), d_seen(sample_rate_hz),
      d_fine(fine_points * fine_padding)
{
}

std::vector<line_search::candidate> line_search::candidates(size_t samples,
                                                            const search_scope& scope) const
{
    const int size = d_seen.size(), segments = d_seen.segments;
    const float mean_limit =
        mean_power_limit(segments, std::log(size / false_candidates_per_search));
    const float peak_limit = std::log(double(size) * segments / false_candidates_per_search);
    std::vector<candidate> found;
    for (int k = 0; k < size; k++) {
        const float floor = d_seen.floor[k];
        if (d_seen.mean[k] <= floor * mean_limit && d_seen.peak[k] <= floor * peak_limit)
            continue;
        const bool steady = d_seen.mean[k] / mean_limit > d_seen.peak[k] / peak_limit;
        const auto& power = steady ? d_seen.mean : d_seen.peak;
        if (power[k] < power[d_seen.index(k + 1)] || power[k] < power[d_seen.index(k - 1)])
            continue;
        const double freq_hz = d_seen.freq_hz(k),
                     limit = floor * (steady ? mean_limit : peak_limit);
        const double middle = (steady ? segments / 2.0 : d_seen.peak_segment[k] + 0.5) * size;
        if (freq_hz >= scope.low_hz - d_seen.bin_hz() &&
            freq_hz <= scope.high_hz + d_seen.bin_hz() &&
            passband{scope.side}.holds(freq_hz, d_sample_rate_hz))
            found.push_back({k, freq_hz, (middle - samples / 2.0) / d_sample_rate_hz, floor,
                             power[k] / std::max(limit, 1e-30)});
    }
    std::sort(found.begin(), found.end(), [](auto& a, auto& b) { return a.score > b.score; });
    return found;
}

std::optional<line> line_search::fit(const narrow_band& band,
                                     const candidate& guess,
                                     double middle_hz_s,
                                     double reach_hz_s)
{
    const double length_s = band.length_s;
    const size_t count = band.values.size(), group = (count + fine_points - 1) / fine_points;
    const int size = d_fine.size();
    const double fine_hz = 1 / (band.step_s * group * size);
    const int reach = std::min(1.5 * d_seen.bin_hz() / fine_hz, size / 2 - 1.0);

    // Chirps of different rates are tried. Each passes through the candidate's frequency at the
    // time at which the candidate was detected.
    const double rate_step = 1.5 / square(length_s);
    const int rate_steps = std::ceil(std::min(reach_hz_s, d_sample_rate_hz / length_s) / rate_step);
    const auto chirp_step = band.chirp(rate_step, guess.time_s);
    auto flat = band.chirp(middle_hz_s - rate_steps * rate_step, guess.time_s);
    volk_32fc_x2_multiply_32fc(flat.data(), flat.data(), band.values.data(), count);
    double best = 0, freq_hz = 0, rate_hz_s = 0;
    volk::vector<float> around;
    for (int step = -rate_steps; step <= rate_steps; step++) {
        std::fill_n(d_fine.input(), fine_points, 0);
        for (size_t at = 0; at < count; at += group)
            d_fine.input()[at / group] =
                std::accumulate(&flat[at], flat.data() + std::min(at + group, count), sample(0));
        const auto& power = d_fine.power();
        const double before = best;
        for (int bin = -reach; bin <= reach; bin++) {
            if (const double here = power[bin < 0 ? bin + size : bin]; here > best) {
                best = here;
                rate_hz_s = middle_hz_s + step * rate_step;
                freq_hz = bin * fine_hz - rate_hz_s * guess.time_s;
            }
        }
        if (best > before)
            around = power;
        volk_32fc_x2_multiply_32fc(flat.data(), flat.data(), chirp_step.data(), count);
    }
    const bool may_be_faster = reach_hz_s < d_max_rate_hz_s &&
                               std::abs(rate_hz_s - middle_hz_s) > (rate_steps - 2) * rate_step;
    const double per_power = length_s * d_sample_rate_hz / square(count);
    if (may_be_faster || !(best * per_power > confirm_snr * guess.noise_power))
        return {};
    // The peak must also stand out from the local spectrum. This rejects random peaks within a
    // spread signal or a data carrier.
    const double local = std::max(median(around.begin(), around.begin() + size / 2),
                                  median(around.begin() + size / 2, around.end())) /
                         std::log(2);
    if (best < confirm_snr * local_noise_share * local)
        return {};

    for (const double scale : {1.0, 0.5}) {
        refine_peak(freq_hz, scale * fine_hz,
                    [&](double f) { return std::abs(band.project(f, rate_hz_s)); });
        refine_peak(rate_hz_s, scale * rate_step,
                    [&](double r) { return std::abs(band.project(freq_hz, r)); });
    }

    // The carrier must be present in each quarter of the snapshot. This rejects bursts. It also
    // rejects a wrong fit, whose frequency sweep matches a strong tone only for a moment.
    const phasor whole = band.project(freq_hz, rate_hz_s);
    for (size_t quarter = 0; quarter < 4; quarter++)
        if (!(std::real(band.project(freq_hz, rate_hz_s, quarter, 4) / whole) > 0.4))
            return {};

    const double end_s = length_s / 2;
    line found;
    found.freq_hz = guess.freq_hz + freq_hz + rate_hz_s * end_s;
    found.rate_hz_s = rate_hz_s;
    found.noise_power = std::max(guess.noise_power, 1e-10 * std::norm(whole) * d_sample_rate_hz);
    found.cn0_hz = std::norm(whole) * d_sample_rate_hz / found.noise_power;
    found.amplitude = std::abs(whole);
    found.carrier_power = found.power();
    found.phase_cycles = guess.freq_hz * length_s + std::arg(whole) / two_pi +
                         (freq_hz + rate_hz_s * end_s / 2) * end_s;
    return found;
}

std::optional<line> line_search::confirm(const std::vector<sample>& snapshot,
                                         const candidate& guess,
                                         const search_scope& scope)
{
    const narrow_band band(snapshot, d_sample_rate_hz, guess.freq_hz);
    const double slow_hz_s = std::min(slow_rate_hz_s, d_max_rate_hz_s);
    if (const auto found = fit(band, guess, 0, slow_hz_s))
        return found;
    if (!scope.rate_hz_s)
        return slow_hz_s < d_max_rate_hz_s ? fit(band, guess, 0, d_max_rate_hz_s) : std::nullopt;
    return std::abs(*scope.rate_hz_s) > slow_hz_s / 2
               ? fit(band, guess, *scope.rate_hz_s, slow_hz_s)
               : std::nullopt;
}

std::vector<line> line_search::find(const std::vector<sample>& snapshot, const search_scope& scope)
{
    d_seen.measure(snapshot);
    d_usable = {scope.side};
    if (const auto filter = d_filters.find(snapshot, d_seen, d_usable)) {
        d_usable = filter->band;
        std::fill(d_seen.floor.begin(), d_seen.floor.end(), filter->noise_power);
        if (filter->modulated)
            return {};
    }
    const double end_s = snapshot.size() / d_sample_rate_hz / 2;
    const auto mean = [&](int bin) { return d_seen.mean[d_seen.index(bin)]; };
    std::vector<line> lines;
    // The frequencies of strong candidates that were not confirmed as carriers. A spread signal
    // gives many such candidates, which would use up `most_candidates`. After several failures
    // close together, a further candidate there is tried only if its bin is well above the adjacent
    // ones.
    std::vector<double> broad_peaks_hz;
    size_t tried = 0;
    for (const auto& guess : candidates(snapshot.size(), scope)) {
        const bool explained = std::any_of(lines.begin(), lines.end(), [&](const line& known) {
            const double then_hz = known.freq_hz + known.rate_hz_s * (guess.time_s - end_s);
            return std::abs(guess.freq_hz - then_hz) < 2 * d_seen.bin_hz();
        });
        const auto failures =
            std::count_if(broad_peaks_hz.begin(), broad_peaks_hz.end(), [&](double peak_hz) {
                return std::abs(guess.freq_hz - peak_hz) < 2 * own_band_hz(d_sample_rate_hz);
            });
        const bool on_broad_peak = failures >= tries_on_broad_peak;
        if (explained ||
            (on_broad_peak && mean(guess.bin) < mean(guess.bin - 2) + mean(guess.bin + 2)))
            continue;
        if (const auto found = confirm(snapshot, guess, scope))
            lines.push_back(*found);
        else if (mean(guess.bin) > 3 * guess.noise_power)
            broad_peaks_hz.push_back(guess.freq_hz);
        if (++tried == most_candidates)
            break;
    }
    lines = with_sidebands_joined(snapshot, d_seen, with_wide_lines(d_seen, lines, d_usable));
    std::sort(lines.begin(), lines.end(), [](auto& a, auto& b) { return a.cn0_hz > b.cn0_hz; });
    return lines;
}

} // namespace gr::kaisac
