// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey_spectrum.h"

#include <volk/volk.h>

namespace gr::kaisac
{

namespace
{
// A tone sweeping at 7 kHz/s stays within two bins for this long.
constexpr double segment_s = 0.016;
constexpr int floor_bins = 256; // their median scatters by 2.5 %

// A block's median scatters by 13 %, so noise alone seldom raises the floor by this much.
constexpr double raised_ratio = 1.5;
constexpr double block_bands = 0.6; // two blocks away then lies just outside a line's own band
constexpr double crowded_ratio = 2; // other signals then hold half the power

size_t segment_size(double sample_rate_hz)
{
    return size_t(1) << std::max(5L, std::lround(std::log2(sample_rate_hz * segment_s)));
}
} // namespace

survey_spectrum::survey_spectrum(double rate_hz)
    : sample_rate_hz(rate_hz), d_fft(segment_size(rate_hz)), d_window(d_fft.size())
{
    for (size_t k = 0; k < d_window.size(); k++)
        d_window[k] = hann(k, d_window.size()) / std::sqrt(0.375 * d_window.size());
}

void survey_spectrum::measure(const std::vector<sample>& snapshot)
{
    const int bins = size();
    segments = snapshot.size() / bins;
    for (auto* values : {&mean, &peak, &peak_segment, &floor})
        values->assign(bins, 0);
    float* __restrict means = mean.data();
    float* __restrict peaks = peak.data();
    float* __restrict places = peak_segment.data();
    const float share = 1.0f / segments;
    for (int segment = 0; segment < segments; segment++) {
        volk_32fc_32f_multiply_32fc(d_fft.input(), &snapshot[size_t(segment) * bins],
                                    d_window.data(), bins);
        const float* __restrict power = d_fft.power().data();
        // Without a branch, the compiler vectorises this.
        for (int k = 0; k < bins; k++) {
            means[k] += share * power[k];
            places[k] += (power[k] > peaks[k]) * (segment - places[k]);
            peaks[k] = power[k] > peaks[k] ? power[k] : peaks[k];
        }
    }
    find_floor();
}

// The median of many bins, but on a wide carrier or a filter's passband that of the bins nearby.
void survey_spectrum::find_floor()
{
    const double per_median = 1 / mean_power_limit(segments, 0);
    const int width = int(block_bands * own_band_hz(sample_rate_hz) / bin_hz()) | 1;
    const int blocks = size() / width, chunk = std::min(size(), floor_bins);
    const auto start = [&](int block) { return int(int64_t(block) * size() / blocks); };
    std::vector<double> levels(blocks);
    for (int block = 0; block < blocks; block++)
        levels[block] = per_median * median(&mean[start(block)], &mean[start(block)] + width);

    for (int first = 0; first < size(); first += chunk)
        std::fill_n(&floor[first], chunk, per_median * median(&mean[first], &mean[first] + chunk));
    double total = 0;
    for (int block = 0; block < blocks; block++) {
        const auto level = [&](int away) { return levels[(block + away + blocks) % blocks]; };
        // A line raises the first and not the second; a carrier's edge nearby does the reverse.
        const double local =
            std::min(std::max({level(-1), level(0), level(1)}), std::max(level(-2), level(2)));
        for (int k = start(block); k < start(block + 1); k++)
            if (local > raised_ratio * floor[k] || raised_ratio * local < floor[k])
                floor[k] = local;
        total += level(0);
    }
    std::nth_element(levels.begin(), levels.begin() + blocks / 4, levels.end());
    crowded = total / blocks > crowded_ratio * levels[blocks / 4];
}

} // namespace gr::kaisac
