// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum_search.h"

#include "spectrum.h"

#include <volk/volk.h>

#include <map>
#include <numeric>

namespace gr::kaisac::dvbs2
{

namespace
{
// `searched_symbols` is the number of symbols that a search reads. It puts the spectral line at the
// symbol rate 18 dB above the noise, for a roll-off of 0.2 and an Es/N0 of -2 dB.
// `fewest_symbols` is the shortest input that is searched at all.
constexpr double searched_symbols = 30000, fewest_symbols = 500;
constexpr size_t largest_transform = 1 << 23;
constexpr double taper = 0.05;
// A carrier is detected if the spectral line at its symbol rate exceeds this SNR. Noise does so
// with probability 7e-13 per test. The largest search makes 3e8 tests, one for each possible
// position of the two band edges, so false detections are rare.
constexpr double least_line_snr = 28;
// These are in units of the symbol rate.
// - `widest_piece` limits the width of the pieces into which the spectrum is cut for the search.
// - `edge_width` is the width of a carrier's band edge.
// - `middle_of_edge` is the width over which the power at a band edge is measured.
// - `least_spacing` is the smallest distance between two carriers.
constexpr double widest_piece = 0.35, edge_width = 0.3, middle_of_edge = 0.04, least_spacing = 1.05;
constexpr int steps_per_rate = 128; // A band edge is located to 1/128 of the symbol rate.

//! The spectrum of one block of samples. Any bin index is valid, and wraps around.
class wide_spectrum
{
public:
    wide_spectrum(const sample* samples, size_t count, size_t size) : d_fft(size)
    {
        // The samples are centred in the FFT's input, which `value_between` relies on.
        sample* const input = d_fft.input() + (size - count) / 2;
        std::copy_n(samples, count, input);
        const size_t slope = taper * count;
        for (size_t k = 0; k < slope; k++)
            for (const size_t end : {k, count - 1 - k})
                input[end] *= hann(k, 2 * slope);
        // Only each bin's phase is kept, so that a strong neighbouring carrier or a spur has no
        // more weight than noise.
        d_fft.transform();
        for (size_t k = 0; k < size; k++) {
            const double power = std::norm(phasor(d_fft.bins()[k]));
            d_fft.input()[k] = power > 0 ? sample(phasor(d_fft.bins()[k]) / std::sqrt(power)) : 0;
        }
        d_phases = d_fft.input();
    }

    int size() const { return d_fft.size(); }
    sample phase(int bin) const { return d_phases[bin & (size() - 1)]; }
    phasor value(int bin) const { return d_fft.bins()[bin & (size() - 1)]; }
    //! Returns the value interpolated halfway between this bin and the next. The bins are
    //! subtracted because centring the FFT's input flips every second bin's sign. The scale keeps
    //! the noise power unchanged.
    phasor value_between(int bin) const { return (value(bin) - value(bin + 1)) * std::sqrt(0.5); }

    double median_power(double middle_bin, double width_bins) const
    {
        std::vector<double> powers;
        const int step = std::max(width_bins / 2000, 1.0);
        for (int bin = middle_bin - width_bins / 2; bin < middle_bin + width_bins / 2; bin += step)
            powers.push_back(std::norm(value(bin)));
        return median(powers.begin(), powers.end());
    }

private:
    spectrum d_fft;
    const sample* d_phases;
};

//! Finds the centre frequency of a carrier whose symbol rate is `rate_bins`. It does so by
//! searching for the carrier's lower band edge in the `piece_bins` bins that start at `first_bin`.
found_carrier locate(const wide_spectrum& wide, int first_bin, int piece_bins, double rate_bins)
{
    const int step = rate_bins / steps_per_rate, reach = edge_width / 2 * rate_bins / step;
    // The variance of each normalised product in the loop below, for noise alone. A product's power
    // is 4u(1 - u), where u is one bin's share of the two bins' power. For noise, u is uniform from
    // 0 to 1, so the mean is 2/3.
    constexpr double noise_variance = 2.0 / 3;
    const int start = first_bin - reach * step, apart = rate_bins;
    std::vector<sample> sums(piece_bins / step + 2 * reach + 1);
    for (size_t k = 0; k < sums.size() * step; k++) {
        const int lower = start + k;
        const phasor low = wide.value(lower);
        const phasor high =
            rate_bins > apart ? wide.value_between(lower + apart) : wide.value(lower + apart);
        // A bin in the lower band edge is correlated with the bin one symbol rate above it. Their
        // product is divided by their total power, so that it is largest where both are equally
        // strong. That point is the middle of the band edge, which is the frequency to be found.
        if (const double power = std::norm(low) + std::norm(high); power > 0)
            sums[k / step] += sample(high * std::conj(low) * (2 / power));
    }
    found_carrier best{0, rate_bins / wide.size(), 0};
    for (size_t middle = reach; middle + reach < sums.size(); middle++) {
        sample sum;
        for (int k = -reach; k <= reach; k++)
            sum += sums[middle + k] * float(std::cos(pi / 2 * k / reach));
        if (const double snr = std::norm(sum) / (noise_variance * reach * step);
            snr > best.line_snr) {
            best.line_snr = snr;
            best.freq = (start + (middle + 0.5) * step + rate_bins / 2) / wide.size();
        }
    }
    return best;
}

//! Whether the spectrum is stronger between the two band edges than at the weaker edge. The
//! spectrum wraps around, so the same two edges also enclose the empty part of the band. This test
//! keeps that part from being taken for a carrier.
bool encloses_power(const wide_spectrum& wide, const found_carrier& carrier)
{
    const double middle = carrier.freq * wide.size(), rate = carrier.symbol_rate * wide.size();
    const double lower = wide.median_power(middle - rate / 2, middle_of_edge * rate);
    const double upper = wide.median_power(middle + rate / 2, middle_of_edge * rate);
    return wide.median_power(middle, (1 - edge_width) * rate) > std::min(lower, upper);
}

//! Searches a range of symbol rates that spans one octave at most.
void search_octave(const wide_spectrum& wide,
                   const search_range& range,
                   std::vector<found_carrier>& found)
{
    const double lowest = range.lowest_rate * wide.size(),
                 highest = range.highest_rate * wide.size();
    const int width = power_of_two_above(widest_piece * lowest) / 2, hop = width / 2;
    // A carrier's two band edges are correlated, and lie one symbol rate apart. To find them, the
    // spectrum is cut into pieces of `width` bins, and the pieces are cross-correlated in pairs.
    // `to_time` transforms each piece. `to_lags` transforms the product of two results, which gives
    // the correlation at each frequency shift. It is zero-padded, for shifts of half a bin.
    spectrum to_time(width), to_lags(2 * width);
    std::map<int, std::vector<sample>> pieces;
    const auto piece = [&](int number) -> const std::vector<sample>& {
        auto& values = pieces[number];
        if (values.empty()) {
            for (int k = 0; k < width; k++)
                to_time.input()[k] = wide.phase(number * hop + k);
            values.assign(to_time.transform().begin(), to_time.bins().end());
        }
        return values;
    };

    const double middle = range.middle_freq * wide.size(), reach = range.reach * wide.size();
    const int first = std::floor((middle - reach - highest / 2) / hop) - 1;
    const int count =
        std::min<int>((2 * reach + (highest - lowest) / 2) / hop + 2, wide.size() / hop);
    for (int lower = first; lower < first + count; pieces.erase(lower++)) {
        for (int apart = std::lround(lowest / hop); apart <= std::lround(highest / hop); apart++) {
            volk_32fc_x2_multiply_conjugate_32fc(to_lags.input(), piece(lower + apart).data(),
                                                 piece(lower).data(), width);
            const auto& power = to_lags.power();
            float total;
            volk_32f_accumulator_s32f(&total, power.data(), power.size());
            double most = least_line_snr * total / power.size(), rate_bins = 0;
            for (int half_bins = -hop; half_bins < hop; half_bins++) {
                const double bins = apart * hop + half_bins / 2.0;
                const float own = power[-half_bins & (2 * width - 1)];
                if (own > most && bins >= lowest && bins <= highest) {
                    most = own;
                    rate_bins = bins;
                }
            }
            if (rate_bins == 0)
                continue;
            // The correlation above is circular, so a peak may be an alias and must be checked.
            const found_carrier carrier = locate(wide, lower * hop, width, rate_bins);
            if (carrier.line_snr > least_line_snr / 2 && encloses_power(wide, carrier))
                found.push_back(carrier);
        }
    }
}

bool overlap(const found_carrier& one, const found_carrier& other)
{
    return std::abs(std::remainder(one.freq - other.freq, 1)) <
           least_spacing * (one.symbol_rate + other.symbol_rate) / 2;
}
} // namespace

size_t searched_samples(double symbol_rate)
{
    return std::min(power_of_two_above(searched_symbols / symbol_rate), largest_transform);
}

std::vector<found_carrier>
find_carriers(const sample* samples, size_t count, const search_range& range)
{
    std::vector<found_carrier> all, distinct;
    search_range octave = range;
    for (; octave.lowest_rate < range.highest_rate; octave.lowest_rate *= 2) {
        octave.highest_rate = std::min(2 * octave.lowest_rate, range.highest_rate);
        const size_t used = std::min(count, searched_samples(octave.lowest_rate));
        if (used * octave.lowest_rate >= fewest_symbols)
            search_octave(wide_spectrum(samples, used, power_of_two_above(used)), octave, all);
    }
    std::stable_sort(all.begin(), all.end(),
                     [](auto& one, auto& other) { return one.line_snr > other.line_snr; });
    for (found_carrier one : all) {
        one.freq = std::remainder(one.freq, 1);
        if (std::none_of(distinct.begin(), distinct.end(),
                         [&](auto& clearer) { return overlap(one, clearer); }))
            distinct.push_back(one);
    }
    return distinct;
}

} // namespace gr::kaisac::dvbs2
