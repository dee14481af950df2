// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey_spectrum.h"

#include "median_power.h"

namespace gr::kaisac
{

namespace
{
// The length of one FFT. A tone that sweeps at 7 kHz/s stays within two bins for this long.
constexpr double segment_s = 0.016;
// The wide-band noise floor is the median of this many bins. Its random error is then 2.5 %.
constexpr int floor_bins = 256;

// The local noise floor replaces the wide-band one if they differ by this factor. The median of one
// block of bins scatters by 13 %, so noise alone seldom causes that.
constexpr double raised_ratio = 1.5;
// The local noise floor is measured in blocks of bins. A block's width is this fraction of a
// signal's half-width, own_band_hz(). find_floor() reads the noise two blocks from a signal's
// centre. That is 1.2 half-widths away, and so just outside the signal.
constexpr double block_bands = 0.6;
// The input counts as crowded if the mean power density of its whole spectrum exceeds the noise
// floor by this factor. Signals then hold more than half of the input's power.
constexpr double crowded_ratio = 2;

size_t segment_size(double sample_rate_hz)
{
    return size_t(1) << std::max(5L, std::lround(std::log2(sample_rate_hz * segment_s)));
}

// The loop has no branches, so that the compiler can vectorise it.
VECTORISED void add_segment(const sample* bins,
                            int count,
                            int segment,
                            float share,
                            float* __restrict means,
                            float* __restrict peaks,
                            float* __restrict places)
{
    for (int k = 0; k < count; k++) {
        const float power = bins[k].real() * bins[k].real() + bins[k].imag() * bins[k].imag();
        means[k] += share * power;
        places[k] += (power > peaks[k]) * (segment - places[k]);
        peaks[k] = power > peaks[k] ? power : peaks[k];
    }
}
} // namespace

survey_spectrum::survey_spectrum(double rate_hz)
    : sample_rate_hz(rate_hz), d_fft(segment_size(rate_hz)), d_by_rows(d_fft.size())
{
}

void survey_spectrum::measure(const std::vector<sample>& snapshot)
{
    segments = snapshot.size() / size();
    for (auto* values : {&mean, &peak, &peak_segment, &floor})
        values->assign(size(), 0);
    for (int segment = 0; segment < segments; segment++) {
        d_fft.take(&snapshot[size_t(segment) * size()]);
        for (size_t row = 0, at = 0; row < d_fft.rows(); row++, at += d_fft.columns())
            add_segment(d_fft.row(row), d_fft.columns(), segment, 1.0f / segments, &mean[at],
                        &peak[at], &peak_segment[at]);
    }
    for (auto* values : {&mean, &peak, &peak_segment})
        put_in_order(*values);
    find_floor();
}

void survey_spectrum::put_in_order(std::vector<float>& values)
{
    constexpr size_t tile = 16; // The number of floats in one cache line.
    const size_t rows = d_fft.rows(), columns = d_fft.columns();
    values.swap(d_by_rows);
    for (size_t first = 0; first < columns; first += tile)
        for (size_t row = 0; row < rows; row++)
            for (size_t column = first; column < first + tile; column++)
                values[column * rows + row] = d_by_rows[row * columns + column];
}

// Estimates the noise floor at each bin, normally as the median of `floor_bins` bins. A data
// carrier or a filter can change the floor over a narrower range than that. A local median is used
// wherever it differs clearly from the wide one.
void survey_spectrum::find_floor()
{
    const double per_median = 1 / mean_power_limit(segments, 0);
    const int width = int(block_bands * own_band_hz(sample_rate_hz) / bin_hz()) | 1;
    const int blocks = size() / width, chunk = std::min(size(), floor_bins);
    const auto start = [&](int block) { return int(int64_t(block) * size() / blocks); };
    std::vector<double> levels(blocks);
    for (int block = 0; block < blocks; block++)
        levels[block] = per_median * median_power(&mean[start(block)], width);

    for (int first = 0; first < size(); first += chunk)
        std::fill_n(&floor[first], chunk, per_median * median_power(&mean[first], chunk));
    double total = 0;
    for (int block = 0; block < blocks; block++) {
        const auto level = [&](int away) {
            const int at = block + away;
            return levels[at >= 0 && at < blocks ? at : (at + blocks) % blocks];
        };
        // Estimate the local noise floor twice, and take the lower result. The first estimate uses
        // this block and its two neighbours, and a narrow signal here would raise it. The second
        // uses the next block on each side, and a nearby data carrier would raise it.
        const double local =
            std::min(std::max({level(-1), level(0), level(1)}), std::max(level(-2), level(2)));
        for (int k = start(block), end = start(block + 1); k < end; k++)
            if (local > raised_ratio * floor[k] || raised_ratio * local < floor[k])
                floor[k] = local;
        total += level(0);
    }
    std::nth_element(levels.begin(), levels.begin() + blocks / 4, levels.end());
    crowded = total / blocks > crowded_ratio * levels[blocks / 4];
}

} // namespace gr::kaisac
