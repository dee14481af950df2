// SPDX-License-Identifier: GPL-3.0-or-later
#include "band_finder.h"

#include "vectorised.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr double rolloffs[] = {0.35, 0.25, 0.2, 0.15, 0.1, 0.05};
// The range of FFT block lengths, in symbols.
constexpr int fewest_symbols = 220, most_symbols = 330;
constexpr double taper = 0.125; // The tapered fraction at each end of a block.
constexpr int memory_blocks = 64, search_blocks = 8;
constexpr double edge_width = 0.2; // The width of a band edge, as a fraction of the symbol rate.
// The estimated centre frequency is updated only if it moves by at least this many bins. A smaller
// error costs the matched filter only 0.01 dB.
constexpr int least_move_bins = 3;
// To suppress spurs, each bin is limited to `spur_ratio` times the stronger of the two bins that
// are `spur_bins` away.
constexpr int spur_bins = 8;
constexpr float spur_ratio = 1.5;

//! Returns an FFT size that is fast, and for which the symbol rate is nearly a whole number of
//! bins.
int block_size(double samples_per_symbol)
{
    int best = 0;
    double least_misfit = INFINITY;
    for (int size = fewest_symbols * samples_per_symbol; size < most_symbols * samples_per_symbol;
         size++) {
        int rest = size, slow_factors = 0;
        for (const int factor : {2, 3, 5, 7})
            for (; rest % factor == 0; rest /= factor)
                slow_factors += factor > 2;
        const double misfit =
            std::abs(std::remainder(size / samples_per_symbol, 1)) + 0.02 * slow_factors;
        if (rest == 1 && misfit < least_misfit) {
            least_misfit = misfit;
            best = size;
        }
    }
    return best;
}

VECTORISED void windowed(const sample* in, const float* window, int size, sample* out)
{
    for (int k = 0; k < size; k++)
        out[k] = in[k] * window[k];
}

VECTORISED void
average(const sample* bins, float scale, float share, int size, sample* out, float* power)
{
    for (int k = 0; k < size; k++) {
        out[k] = bins[k] * scale;
        power[k] +=
            share * (out[k].real() * out[k].real() + out[k].imag() * out[k].imag() - power[k]);
    }
}
} // namespace

band_finder::band_finder(double samples_per_symbol, double offset)
    : d_samples_per_symbol(samples_per_symbol), d_size(block_size(samples_per_symbol)),
      d_rate_bins(std::lround(d_size / samples_per_symbol)),
      d_listed(std::lround(offset * d_size / samples_per_symbol)), d_centre(d_listed),
      d_held(d_listed), d_fft(d_size), d_window(d_size), d_power(d_size),
      d_edge(2 * int(rolloffs[0] * d_rate_bins / 2) + 1)
{
    for (int k = 0; k < d_size; k++) {
        const double inside = std::min(k + 0.5, d_size - k - 0.5) / (taper * d_size);
        d_window[k] = square(std::sin(pi / 2 * std::min(inside, 1.0)));
    }
    for (const double rolloff : rolloffs) {
        auto& shape = d_edge_shapes.emplace_back(d_edge.size());
        for (size_t k = 0; k < shape.size(); k++) {
            const double place = (k - double(shape.size() / 2)) / (rolloff * d_rate_bins);
            shape[k] = std::abs(place) < 0.5 ? std::cos(pi * place) / std::sqrt(rolloff) : 0;
        }
    }
}

double band_finder::rolloff() const { return rolloffs[d_rolloff]; }

void band_finder::hold(double offset, double symbols)
{
    d_held = std::lround(offset * d_size / d_samples_per_symbol);
    if (std::abs(d_held - d_centre) >= least_move_bins || d_blocks >= d_held_until)
        d_centre = d_held;
    d_held_until = d_blocks + symbols / d_rate_bins;
}

// Each block is normalised to unit energy, so that a strong burst cannot dominate the averaged
// spectrum for long.
band_finder::bins band_finder::add(const sample* block)
{
    windowed(block, d_window.data(), d_size, d_fft.input());
    sample energy;
    volk_32fc_x2_conjugate_dot_prod_32fc(&energy, d_fft.input(), d_fft.input(), d_size);
    const float scale = energy.real() > 1e-30f ? 1 / std::sqrt(energy.real()) : 0;
    const float share = 1.0f / std::min<int64_t>(++d_blocks, memory_blocks);
    bins own(d_size);
    average(d_fft.transform().data(), scale, share * (scale > 0), d_size, own.data(),
            d_power.data());
    if (d_blocks % search_blocks == 0) {
        if (d_blocks >= d_held_until)
            find_centre();
        find_rolloff();
    }
    return own;
}

void band_finder::find_centre()
{
    const int width = edge_width * d_rate_bins, half = d_rate_bins / 2;
    const int span = reach * d_rate_bins, margin = span + half + width + 1;
    int best = d_centre;
    double best_score = 0;
    for (const int around : {d_held, d_listed}) {
        std::vector<double> sums(2 * margin + 2);
        for (int k = 0, bin = wrapped(around - margin); k <= 2 * margin; k++, bin++) {
            const auto at = [&](int away) { return d_power[(bin + d_size + away) % d_size]; };
            sums[k + 1] =
                sums[k] + std::min(at(0), spur_ratio * std::max(at(-spur_bins), at(spur_bins)));
        }
        const auto rise = [&](int at) {
            return sums[at + width] - 2 * sums[at] + sums[at - width];
        };
        for (int at = margin - span; at <= margin + span; at++) {
            // Both edges must be present, because a single edge may belong to a neighbouring
            // carrier.
            const double lower = rise(at - half + 1), upper = -rise(at - half + d_rate_bins + 1);
            if (const double score = lower + upper - std::abs(lower - upper) / 2;
                score > best_score) {
                best_score = score;
                best = around + at - margin;
            }
        }
        if (d_held == d_listed)
            break;
    }
    if (std::abs(best - d_centre) >= least_move_bins)
        d_centre = best;
}

void band_finder::find_rolloff()
{
    float best_fit = 0;
    for (size_t k = 0; k < d_edge_shapes.size(); k++) {
        const float fit =
            std::inner_product(d_edge.begin(), d_edge.end(), d_edge_shapes[k].begin(), 0.0f);
        // Choose the best fit among the roll-offs whose bandwidth fits within the sample rate.
        if (fit > best_fit && 1 + rolloffs[k] < 1.01 * d_samples_per_symbol) {
            best_fit = fit;
            d_rolloff = k;
        }
    }
}

VECTORISED sample band_finder::clock_line(const bins& own)
{
    const int count = d_edge.size();
    int lower = wrapped(d_centre - d_rate_bins / 2 - count / 2),
        upper = wrapped(lower + d_rate_bins);
    sample products[most_symbols], sum, widest;
    for (int k = 0; k < count; k++) {
        // Bins `lower` and `upper` are one symbol rate apart. In a raised-cosine spectrum, the
        // powers of all such pairs have the same sum. A larger sum indicates interference, so that
        // pair gets less weight.
        const float weight = 1 / (d_power[upper] + d_power[lower] + 1e-9f);
        products[k] = own[upper] * std::conj(own[lower]) * weight;
        sum += products[k] * d_edge_shapes[d_rolloff][k];
        widest += products[k] * d_edge_shapes[0][k];
        lower = lower + 1 < d_size ? lower + 1 : 0;
        upper = upper + 1 < d_size ? upper + 1 : 0;
    }
    // Update `d_edge`, the average shape of the band edge, from which the roll-off is found.
    // Without noise, all the `products` of upper and lower bins would have the same phase. So only
    // the part of each product that is in phase with the others is averaged. Unlike a magnitude,
    // that part is not biased by noise.
    for (int k = 0; k < count && std::norm(widest) > 0; k++) {
        const sample others = widest - products[k] * d_edge_shapes[0][k];
        d_edge[k] += ((products[k] * std::conj(others)).real() - d_edge[k]) / memory_blocks;
    }
    return sum * sample(turn(d_rate_bins * (d_size - 1.0) / (2 * d_size)));
}

} // namespace gr::kaisac::dvbs2
