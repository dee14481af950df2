// SPDX-License-Identifier: GPL-3.0-or-later
#include "spur_filter.h"

#include "vectorised.h"
#include "wild_values.h"

#include <volk/volk.h>

namespace gr::kaisac::dvbs2
{

namespace
{
// The shortest FFT window, in symbols. Notching out a spur (five bins) also removes some of the
// wanted signal. At this length, the power removed is 31 dB below the signal's total power.
constexpr double least_window_symbols = 6000;
constexpr size_t largest_window = 1 << 21;
// The DC offset is averaged over this many windows. Its error is then 50 dB below the signal.
constexpr int dc_memory_windows = 32;
// A bin is a spur if its power exceeds that of the surrounding bins by this ratio. Signal or noise
// does so with a probability of about 1e-8.
constexpr float spur_ratio = 24;
constexpr int group_bins = 64, notch_reach_bins = 2;
// While no spur is present, only every eighth window is transformed, to save CPU time.
constexpr int windows_per_look = 8;

struct moments {
    sample mean;
    float power;
};

//! `count` must be a multiple of 4.
VECTORISED moments moments_of(const sample* samples, size_t count)
{
    const auto* parts = reinterpret_cast<const eight_floats*>(samples);
    eight_floats sums = {}, squares = {};
    for (size_t k = 0; k < count / 4; k++) {
        sums += parts[k];
        squares += parts[k] * parts[k];
    }
    moments all{};
    for (int lane = 0; lane < 8; lane += 2) {
        all.mean += sample(sums[lane], sums[lane + 1]) / float(count);
        all.power += (squares[lane] + squares[lane + 1]) / count;
    }
    return all;
}

VECTORISED void
subtract_crossfade(sample* samples, sample from, sample to, const float* rise, size_t count)
{
    for (size_t k = 0; k < count; k++)
        samples[k] -= from + (to - from) * rise[k];
}

VECTORISED void
apply_window(const sample* in, sample dc_offset, const float* window, size_t count, sample* out)
{
    for (size_t k = 0; k < count; k++)
        out[k] = (in[k] - dc_offset) * window[k];
}

std::vector<int> bins_that_stand_out(const volk::vector<float>& power)
{
    const int groups = power.size() / group_bins;
    std::vector<float> means(groups);
    for (int group = 0; group < groups; group++)
        volk_32f_accumulator_s32f(&means[group], &power[group * group_bins], group_bins);
    std::vector<int> found;
    for (int group = 0; group < groups; group++) {
        // Each bin is compared with the median power of the five nearest groups of bins. A spur
        // affects two groups at most, so it barely moves the median. Unlike a mean, the median also
        // stays correct where the spectrum falls steeply at the carrier's band edge.
        float around[5];
        for (int k = 0; k < 5; k++)
            around[k] = means[(group + groups + k - 2) % groups] / group_bins;
        const float limit = spur_ratio * median(around, around + 5);
        for (int bin = group * group_bins; bin < (group + 1) * group_bins; bin++)
            if (power[bin] > limit)
                found.push_back(bin);
    }
    return found;
}
} // namespace

spur_filter::spur_filter(double samples_per_symbol)
    : d_hop(
          std::min(power_of_two_above(least_window_symbols * samples_per_symbol), largest_window) /
          2),
      d_samples_per_symbol(samples_per_symbol), d_fft(2 * d_hop), d_window(2 * d_hop),
      d_samples(d_hop)
{
    for (size_t k = 0; k < d_window.size(); k++)
        d_window[k] = hann(k, d_window.size());
}

void spur_filter::add(const sample* samples, size_t count, std::vector<sample>& clean)
{
    for (size_t at = 0, taken; at < count; at += taken) {
        taken = std::min(count - at, 2 * d_hop - d_samples.size());
        d_samples.insert(d_samples.end(), samples + at, samples + at + taken);
        if (d_samples.size() == 2 * d_hop)
            filter_window(clean);
    }
}

void spur_filter::finish(std::vector<sample>& clean)
{
    const size_t total = clean.size() + d_samples.size() - (d_windows ? 0 : d_hop);
    while (clean.size() < total) {
        d_samples.resize(2 * d_hop, d_dc_offset);
        filter_window(clean);
    }
    clean.resize(total);
}

// Filters the current window, and outputs its first half, which is then complete.
void spur_filter::filter_window(std::vector<sample>& clean)
{
    sample* const first = d_samples.data();
    zero_wild_values(first + d_hop, d_hop);
    // The first window is padded with a mirror image, so that a DC offset does not look like a
    // step.
    if (d_windows == 0)
        std::reverse_copy(first + d_hop, first + 2 * d_hop, first);
    if (follow_dc_offset() || d_windows % windows_per_look == 0 || d_windows < d_watch_until)
        if (find_spurs())
            d_watch_until = d_windows + windows_per_look;

    subtract_crossfade(first, d_last_dc_offset, d_dc_offset, d_window.data(), d_hop);
    for (size_t k = 0; k < d_tail.size(); k++)
        first[k] -= d_tail[k];
    d_tail.clear();
    if (!d_spurs.empty()) {
        for (size_t k = 0; k < d_hop; k++)
            first[k] -= d_spurs[k];
        d_tail.assign(d_spurs.begin() + d_hop, d_spurs.end());
        d_spurs.clear();
    }
    if (d_windows++)
        clean.insert(clean.end(), first, first + d_hop);
    d_samples.erase(d_samples.begin(), d_samples.begin() + d_hop);
}

// Updates the estimate of the DC offset. Returns true if the offset has jumped, which means that
// this window's mean is too far from the estimate to be explained by random data.
bool spur_filter::follow_dc_offset()
{
    const moments now = moments_of(d_samples.data(), 2 * d_hop);
    const double chance_power =
        std::max(now.power - std::norm(now.mean), 0.0f) * d_samples_per_symbol / (2 * d_hop);
    const bool moved = std::norm(now.mean - d_dc_offset) > spur_ratio * chance_power;
    d_averaged_windows = moved ? 1 : std::min(d_averaged_windows + 1, dc_memory_windows);
    d_last_dc_offset = d_dc_offset;
    d_dc_offset =
        moved ? now.mean : d_dc_offset + (now.mean - d_dc_offset) / float(d_averaged_windows);
    return moved;
}

bool spur_filter::find_spurs()
{
    const size_t size = d_fft.size();
    apply_window(d_samples.data(), d_dc_offset, d_window.data(), size, d_fft.input());
    const std::vector<int> spurs = bins_that_stand_out(d_fft.power());
    if (spurs.empty())
        return false;
    // Reversing the order of the bins turns the forward FFT into an inverse FFT.
    std::fill_n(d_fft.input(), size, 0);
    for (const int spur : spurs)
        for (int bin = spur - notch_reach_bins; bin <= spur + notch_reach_bins; bin++)
            d_fft.input()[-bin & (size - 1)] = d_fft.bins()[bin & (size - 1)] / float(size);
    const auto& values = d_fft.transform();
    d_spurs.assign(values.begin(), values.end());
    return true;
}

} // namespace gr::kaisac::dvbs2
