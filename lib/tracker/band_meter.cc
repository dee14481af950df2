// SPDX-License-Identifier: GPL-3.0-or-later
#include "band_meter.h"

#include <gnuradio/kaisac/epoch.h>

#include <numeric>
#include <utility>

namespace gr::kaisac
{

namespace
{
// This is a Tukey window whose middle half is flat. Its far leakage equals that of a Hann window,
// but it gives full weight to more of the frame.
double window(size_t index, size_t size)
{
    const size_t from_edge = std::min(index, size - 1 - index);
    return 4 * from_edge < size ? hann(from_edge, size / 2) : 1;
}
// The window raises the variance of a power estimate by this factor over a rectangular window.
constexpr double window_variance = 1.35;

// The noise is measured out to this offset from the signal. That far out, even a cheap LNB's phase
// noise has fallen to the noise floor.
constexpr double farthest_noise_hz = 8000;
// A signal counts as present if the power in its band exceeds the noise by this many standard
// deviations. Noise alone does so 3 times in a million.
constexpr double least_sigmas = 4.5;
// The noise floor is uncertain by this fraction, because a radio's passband ripples by 0.2 dB.
constexpr double floor_uncertainty = 0.05;
// A change of power between frames is treated as a step in the receiver's gain only if the natural
// logarithm of the ratio exceeds this (0.4 dB). Modulation causes smaller changes.
constexpr double least_step = 0.1;
// A neighbouring carrier counts as absent if less than this fraction of its known power is found.
// Beating with the tracked signal can weaken a carrier, but not by this much.
constexpr double absent_share = 0.03;
// A spread or modulated signal has most of its power within this offset from its centre.
constexpr double core_hz = 250;
// An interfering carrier that overlaps the tracked signal causes beats in the measured level. The
// level is then averaged over beat_frames * (interferer's power / tracked signal's power) frames.
constexpr double beat_frames = 40;
constexpr double most_beat_frames = 15; // The level is averaged over at most this many frames.
} // namespace

band_meter::band_meter(double sample_rate_hz, double frame_s)
    : d_sample_rate_hz(sample_rate_hz), d_frame_s(frame_s)
{
}

//! Returns the power response of the decimator, which sums `d_span` samples, at an offset of `bins`
//! from the centre.
double band_meter::droop(double bins) const
{
    const double angle = pi * bins * bin_hz() / d_sample_rate_hz;
    return square(std::sin(d_span * angle) / d_span / std::sin(angle));
}

void band_meter::set_span(size_t span)
{
    if (std::exchange(d_span, span) == span)
        return;
    d_window.resize(size_t(d_frame_s * d_sample_rate_hz + 1e-6) / span);
    double energy = 0;
    for (size_t k = 0; k < d_window.size(); k++)
        energy += square(d_window[k] = window(k, d_window.size()));
    // The window is scaled so that, for white noise, the mean power in each bin equals the noise
    // power per sample.
    for (float& weight : d_window)
        weight /= std::sqrt(energy * span);
    d_fft = std::make_unique<spectrum>(power_of_two_above(d_window.size()));

    const int half = d_fft->size() / 2;
    d_group_bins = std::lround((d_window.size() < 256 ? 2 : tone_cells) / d_frame_s / bin_hz());
    const double reach_hz = std::max(farthest_noise_hz, 32 / d_frame_s);
    for (auto& flank : d_flanks)
        flank.resize(std::min<int>(half - 1, reach_hz / bin_hz()) / d_group_bins);

    const double own_hz = std::max(own_band_hz(d_sample_rate_hz), tone_cells / d_frame_s);
    const int reach = std::min<int>(own_hz / bin_hz(), half / 2);
    d_own.resize(2 * reach + 1);
    d_droop.assign(d_own.size(), 1);
    for (int k = 1; k <= reach; k++)
        d_droop[reach - k] = d_droop[reach + k] = droop(k);
    d_noise.lay_out(d_group_bins * bin_hz(), d_group_bins * bin_hz() * d_frame_s / window_variance);
}

void band_meter::start(double noise_power)
{
    const size_t span = std::exchange(d_span, 0);
    set_span(span);
    d_noise.reset(noise_power);
    d_sum = d_summed = d_filled = 0;
    d_last_power = 0;
    d_cn0_hz = d_sidebands_share = {};
    d_wide = true;
}

void band_meter::add_sum(phasor sum, size_t count)
{
    d_sum += sum;
    if ((d_summed += count) < d_span)
        return;
    if (d_filled < d_window.size()) {
        d_fft->input()[d_filled] = sample(d_sum) * d_window[d_filled];
        d_filled++;
    }
    d_sum = d_summed = 0;
}

template <typename Sample>
void band_meter::add_samples(const Sample* samples,
                             size_t count,
                             double cycles,
                             double cycles_per_sample)
{
    const phasor step = turn(-cycles_per_sample);
    phasor turned = turn(-cycles);
    for (size_t k = 0; k < count; k++, turned *= step)
        add_sum(phasor(sample(samples[k])) * turned, 1);
}

template void band_meter::add_samples(const sample*, size_t, double, double);
template void band_meter::add_samples(const short_sample*, size_t, double, double);

void band_meter::gather_flanks(const volk::vector<float>& power, const band_setting& band)
{
    for (size_t side = 0; side < 2; side++) {
        for (size_t group = 0; group < d_flanks[side].size(); group++) {
            const int near = 1 + group * d_group_bins, far = near + d_group_bins;
            const float* first = side ? &power[near] : &power[power.size() + 1 - far];
            const double freq_hz = band.center_hz + (side ? far : -far) * bin_hz();
            d_flanks[side][group] =
                band.usable.holds(freq_hz, d_sample_rate_hz)
                    ? std::accumulate(first, first + d_group_bins, 0.0) / d_group_bins
                    : unknown;
        }
        // The mixing frequency jitters while it follows a noisy or modulated signal. The jitter
        // widens a neighbouring carrier, which could then be mistaken for the noise floor. Known
        // carriers are therefore removed from the bins in which the noise is measured.
        const double step_hz = (side ? 1 : -1) * d_group_bins * bin_hz();
        for (const neighbour& other : band.others)
            if (band.wide && std::abs(other.freq_hz - band.center_hz) > 8 * std::abs(step_hz))
                cut_out(other, band.center_hz, step_hz / 2, step_hz, d_flanks[side], false);
    }
}

// Removes the neighbouring carrier `other` from the spectrum `powers`, by filling its bins with the
// power of the adjacent bins. With `keep_rest`, only the neighbour's known power is removed,
// because any excess may belong to the tracked signal.
//
// Element k of `powers` is at the frequency center_hz + first_hz + k * step_hz.
double band_meter::cut_out(const neighbour& other,
                           double center_hz,
                           double first_hz,
                           double step_hz,
                           std::vector<double>& powers,
                           bool keep_rest) const
{
    // `cells` is the half-width to cut out around `other`, in units of 1 / (frame length). The FFT
    // window leaks a fraction 0.6 / cells^5 of the neighbour's power beyond that width. The leaked
    // power may have a C/N0 of at most 100 (20 dB-Hz), which gives the factor 0.6 / 100 = 0.006.
    const double cells = std::max(tone_cells, std::pow(0.006 * other.power / d_noise.power(), 0.2));
    const double half =
        (cells / d_frame_s + other.uncertainty_hz + std::abs(other.rate_hz_s) * d_frame_s) /
        std::abs(step_hz);
    const int size = powers.size(), wing = std::ceil(d_group_bins * bin_hz() / std::abs(step_hz));
    const double at =
        (std::remainder(other.freq_hz - center_hz, d_sample_rate_hz) - first_hz) / step_hz;
    if (at + half < 0 || at - half >= size)
        return unknown;
    const int first = std::max<int>(at - half, 0), end = std::min<int>(at + half + 2, size);
    // The mean power in the bins on each side of `other`. Without `keep_rest`, the first element
    // averages both sides.
    std::array<running_mean, 2> beside;
    for (int k = std::max(first - wing, 0); k < std::min(end + wing, size); k++)
        if (k < first || k >= end)
            beside[keep_rest && k >= end].add(powers[k], INFINITY);
    const auto from = powers.begin() + first, to = powers.begin() + end;
    const double sum = std::accumulate(from, to, 0.0);
    double power = beside[0].value;
    if (keep_rest) {
        const double there = sum / (end - first);
        const double rest =
            there - spur_allowance * other.power / std::abs(step_hz) / (end - first);
        // Estimate what the neighbour's bins would hold without it, as the larger of two values:
        // - `rest` is the power in these bins minus the neighbour's known power.
        // - `lower` is the power in the adjacent bins. It is taken from the weaker side, because
        //   the stronger side may hold the tracked signal.
        const double lower =
            std::min(beside[!beside[0].count].value, beside[beside[1].count > 0].value);
        power = std::max(rest, std::min(lower, there));
    }
    std::fill(from, to, power);
    return first > 0 && end < size ? sum * std::abs(step_hz) : unknown;
}

// The two sidebands of a pair have equal power, so any excess in the stronger one is interference.
// Each pair therefore counts as twice its weaker sideband.
band_meter::sideband_sums band_meter::sum_sidebands(const volk::vector<float>& power,
                                                    const band_setting& band) const
{
    const int size = power.size(), half = tone_cells / d_frame_s / bin_hz();
    sideband_sums sums;
    for (const double offset_hz : band.sidebands_hz) {
        double least = INFINITY;
        bool covered = true;
        for (const int sign : {-1, 1}) {
            covered &= std::any_of(band.others.begin(), band.others.end(), [&](const auto& other) {
                const double apart_hz = other.freq_hz - band.center_hz - sign * offset_hz;
                return std::abs(std::remainder(apart_hz, d_sample_rate_hz)) <
                       2 * tone_cells / d_frame_s;
            });
            const int middle = std::lround(sign * offset_hz / bin_hz());
            double side = 0;
            for (int k = middle - half; k <= middle + half; k++)
                side += power[(k + size) % size] - d_noise.power();
            least = std::min(least, side / droop(middle));
        }
        const double pair = 2 * std::max(least, 0.0);
        sums.covered |= covered;
        sums.all += pair;
        if (offset_hz < d_own.size() / 2 * bin_hz())
            sums.in_band += pair;
    }
    return sums;
}

band_reading band_meter::end_frame(const band_setting& band)
{
    const auto& power = d_fft->power();
    d_sum = d_summed = d_filled = 0;
    const int reach = d_own.size() / 2;
    for (int k = -reach; k <= reach; k++)
        d_own[reach + k] = band.usable.holds(band.center_hz + k * bin_hz(), d_sample_rate_hz)
                               ? power[k < 0 ? k + power.size() : k]
                               : d_noise.power();
    const neighbour* absent = nullptr;
    for (const neighbour& other : band.others)
        if (cut_out(other, band.center_hz, -reach * bin_hz(), bin_hz(), d_own, band.wide) <
            absent_share * other.power)
            absent = &other;

    const int held = band.wide ? reach : std::min<int>(tone_cells / d_frame_s / bin_hz(), reach);
    const double middle = std::accumulate(&d_own[reach - held], &d_own[reach + held] + 1, 0.0);
    auto [sidebands, in_band, covered] = sum_sidebands(power, band);
    // `covered` means that spurs lie on both an upper sideband and the matching lower one. The
    // spurs add power that does not fade with the beacon. The sideband power is then capped, using
    // the ratio of sideband power to carrier power that was measured earlier.
    if (covered)
        sidebands = std::min(sidebands, d_sidebands_share.value * middle);
    else
        d_sidebands_share.add(sidebands / middle, beat_frames);
    const double total = middle + sidebands;
    const double change = d_last_power > 0 && total > 0 ? std::log(total / d_last_power) : 0;
    const double change_sigma =
        std::sqrt(4 * window_variance * d_noise.power() / (total * bin_hz() * d_frame_s));
    d_last_power = total;
    gather_flanks(power, band);
    // If the signal was narrow in the last frame and is wide in this one, it may cover the bins in
    // which the noise was measured. Those bins must then be chosen again.
    if (!std::exchange(d_wide, band.wide) && band.wide)
        d_noise.forget_chosen_groups();
    // Measure the noise outside the signal's half-width, `held` bins. If the receiver has a narrow
    // filter, at least half of its passband is left for measuring the noise.
    d_noise.add(d_flanks, std::min(held * bin_hz(), band.usable.half_hz / 2),
                std::abs(change) > std::max(least_step, 3 * change_sigma) ? change : 0);

    const double noise = d_noise.power();
    double sum = 0, moment = 0;
    for (int k = -reach; k <= reach; k++) {
        const double excess = (d_own[reach + k] - noise) / d_droop[reach + k];
        sum += excess;
        moment += excess * k;
    }
    const double width_hz = d_own.size() * bin_hz(), cn0_hz = sum * bin_hz() / noise;
    const double sigma_hz =
        std::hypot(std::sqrt(window_variance * width_hz / d_frame_s), floor_uncertainty * width_hz);
    if (!(cn0_hz > least_sigmas * sigma_hz))
        return {noise, unknown, unknown, sidebands * bin_hz() / noise, 0};
    // `absent` is a neighbour that was not found at its predicted frequency. It may have moved
    // within the band, or a signal in antiphase may have cancelled it briefly. Report it as moved
    // only if the band could still contain it: the band must hold over half of its known power.
    const int moved = absent && cn0_hz * noise > absent->power / 2 ? absent->number : 0;
    // `under` is the total power of the neighbours that overlap the tracked signal. If the tracked
    // signal is spread, they cause beats in its level. The stronger the neighbours are, the more
    // frames the C/N0 is averaged over.
    double under = 0;
    for (const neighbour& other : band.others)
        under += other.power *
                 (std::abs(other.freq_hz - band.center_hz) < core_hz + other.uncertainty_hz);
    const double share = band.wide && d_cn0_hz.count ? under / (d_cn0_hz.value * noise) : 0;
    d_cn0_hz.add(cn0_hz, std::min(beat_frames * share, most_beat_frames));
    return {noise, std::max(d_cn0_hz.value - in_band * bin_hz() / noise, sigma_hz),
            std::clamp<double>(moment / sum, -reach, reach) * bin_hz(),
            sidebands * bin_hz() / noise, moved};
}

} // namespace gr::kaisac
