// SPDX-License-Identifier: GPL-3.0-or-later
#include "carrier_search.h"

#include "spectrum.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::kaisac::dvbs2
{

namespace
{
// The search ranges for the carrier's frequency and for its drift. Each is in standard deviations
// of the rough estimate that the search starts from.
constexpr double freq_sigmas = 4.5, rate_sigmas = 2;
// Detection thresholds for a spectral peak, as linear power ratios to the noise. Part of the frame
// is searched first, and a peak above `sure_snr` ends the search early. Over the whole frame, a
// peak above `least_snr` is accepted. Noise alone reaches about 12 there.
constexpr double sure_snr = 40, least_snr = 14;
constexpr int shortest_symbols = 1024;
constexpr int pilot_spacing = slots_per_pilot * slot_symbols + pilot_symbols, most_aliases = 2;
// The pilots give extra peaks (aliases) at multiples of one cycle per pilot spacing. A peak is
// dropped if it is less than exp(`least_alias_odds`) times as likely as the strongest peak.
constexpr double least_alias_odds = -7;
// The variance of a frequency estimate is assumed to be this many times the Cramer-Rao bound.
constexpr double variance_factor = 4;
// `powers_of_data` weights each symbol by how reliably it shows the carrier's phase. The weights
// come from a table with `sizes` entries, which is indexed by the symbol's magnitude. The table
// ends at `largest_size` times the signal's rms amplitude.
constexpr int sizes = 64;
constexpr double largest_size = 3.2;

//! Searches for the frequency and drift of a carrier whose phase has been multiplied by `order`. To
//! shorten the FFT, the input is first decimated: each run of `d_bin_symbols` symbols is summed.
class chirp_search
{
public:
    struct peak {
        // `freq_rad` is the frequency at the middle of the searched symbols, in rad/symbol.
        // `rate_rad` is the drift, in rad/symbol^2.
        double freq_rad, rate_rad;
        double snr;
    };

    chirp_search(const std::vector<sample>& values,
                 int length,
                 int order,
                 const carrier_belief& rough)
        : d_length(length), d_order(order), d_rough(rough),
          d_rate_reach(rate_sigmas * std::sqrt(rough.rr)),
          d_freq_reach(freq_sigmas * std::sqrt(rough.ff)),
          d_bin_symbols(
              std::clamp<double>(1.5 / (order * (d_freq_reach + d_rate_reach * length)), 2, 36))
    {
        for (int first = 0; first < length; first += d_bin_symbols) {
            const sample* own = &values[first];
            d_bins.push_back(
                std::accumulate(own, own + std::min(d_bin_symbols, length - first), sample()));
        }
        sample power;
        volk_32fc_x2_conjugate_dot_prod_32fc(&power, values.data(), values.data(), length);
        d_noise = std::max<double>(power.real(), 1e-30);
    }

    peak strongest() const
    {
        const size_t size = power_of_two_above(2 * d_bins.size());
        spectrum fft(size);
        const double bin_rad = two_pi / (size * d_bin_symbols * d_order);
        const int rates = d_rate_reach / rate_step(), half = size / 2 - 1;
        std::vector<sample> bend(d_bins.size());
        for (size_t k = 0; k < d_bins.size(); k++) {
            const double step_rad = -d_order * rate_step() * square(place(k)) / 2;
            bend[k] = std::polar(1.0, step_rad);
            fft.input()[k] = d_bins[k] * sample(std::polar(1.0, -rates * step_rad));
        }
        peak best{0, 0, 0};
        for (int rate = -rates; rate <= rates; rate++) {
            const auto& power = fft.power();
            const double rate_rad = rate * rate_step(), middle_rad = rate_rad * d_length / 2;
            const int first = std::max<int>((middle_rad - d_freq_reach) / bin_rad - 1, -half);
            for (int k = first; k <= std::min<int>((middle_rad + d_freq_reach) / bin_rad + 1, half);
                 k++)
                if (const double snr = power[k & (size - 1)] / d_noise; snr > best.snr)
                    best = {k * bin_rad, rate_rad, snr};
            volk_32fc_x2_multiply_32fc(fft.input(), fft.input(), bend.data(), bend.size());
        }
        return refined(best);
    }

    peak refined(peak best) const
    {
        best.snr = snr_at(best.freq_rad, best.rate_rad);
        for (double share = 0.35; share > 0.03; share /= 2) {
            const double freq_rad = share * pi / (d_order * d_length),
                         rate_rad = share * rate_step();
            for (const auto& [df, dr] :
                 {std::pair(freq_rad, 0.0), {-freq_rad, 0}, {0, rate_rad}, {0, -rate_rad}})
                if (const double snr = snr_at(best.freq_rad + df, best.rate_rad + dr);
                    snr > best.snr)
                    best = {best.freq_rad + df, best.rate_rad + dr, snr};
        }
        return best;
    }

    carrier_belief belief(const peak& found) const
    {
        const double ff = variance_factor * 6 / (found.snr * square(d_order * d_length));
        const double rr = std::min(60 * ff / square(d_length), d_rough.rr);
        const carrier_belief middle{
            d_rough.freq_rad + found.freq_rad, found.rate_rad, ff, 0, rr, d_rough.walk_rad2};
        return middle.after(-d_length / 2.0);
    }

private:
    //! The step of the drift search. At the first and last symbols, one step changes the input's
    //! phase (`d_order` times the carrier's phase) by a quarter of a cycle.
    double rate_step() const { return 4 * pi / (d_order * square(d_length)); }
    double place(size_t bin) const { return (bin + 0.5) * d_bin_symbols - d_length / 2.0; }

    double snr_at(double freq_rad, double rate_rad) const
    {
        const auto back = [&](size_t k) {
            return std::polar(1.0, -d_order * (freq_rad + rate_rad * place(k) / 2) * place(k));
        };
        phasor sum, now = back(0), step = back(1) / now;
        const phasor bend = back(2) / back(1) / step;
        for (const sample bin : d_bins) {
            sum += phasor(bin) * now;
            now *= step;
            step *= bend;
        }
        return std::norm(sum) / d_noise;
    }

    int d_length, d_order;
    carrier_belief d_rough;
    double d_rate_reach, d_freq_reach, d_noise;
    int d_bin_symbols;
    std::vector<sample> d_bins;
};

//! Removes the modulation by multiplying each data symbol's phase by the number of points on the
//! constellation's outer ring.
std::vector<sample> powers_of_data(const frame_symbols& frame, const constellation& points)
{
    float weights[sizes];
    for (int k = 0; k < sizes; k++)
        weights[k] =
            points.coherence((k + 0.5) * largest_size / sizes, 1 / std::min(frame.esn0, 100.0));
    const float most = *std::max_element(weights, weights + sizes);
    const int fourths = points.symmetry() / 4;
    std::vector<sample> values(frame.symbols.size());
    for (const auto& one : frame.segments) {
        for (int k = one.first; k < one.first + one.count && one.slot >= 0; k++) {
            const sample symbol = frame.symbols[k] / float(frame.amplitude);
            const float power = std::norm(symbol),
                        place = std::sqrt(power) * float(sizes / largest_size);
            if (!(power > 1e-6f && place < sizes))
                continue;
            const sample twice = symbol * symbol / power, fourth = twice * twice;
            values[k] = weights[int(place)] / most;
            for (int n = 0; n < fourths; n++)
                values[k] *= fourth;
        }
    }
    return values;
}

// Estimates the carrier's frequency and drift from the data symbols. It tries a short part of the
// frame first, where phase noise spreads the spectral peak less. It then doubles the length until
// the peak stands out from the noise.
void search_data(const frame_symbols& frame,
                 const constellation& points,
                 const carrier_belief& rough,
                 std::vector<carrier_belief>& found)
{
    const auto values = powers_of_data(frame, points);
    for (int length = shortest_symbols;; length *= 2) {
        const bool whole = 3 * length / 2 > int(values.size());
        const chirp_search search(values, whole ? values.size() : length, points.symmetry(), rough);
        if (const auto best = search.strongest(); best.snr > (whole ? least_snr : sure_snr))
            return found.push_back(search.belief(best));
        if (whole)
            return;
    }
}

void search_known(const frame_symbols& frame,
                  bool dummy,
                  const carrier_belief& rough,
                  std::vector<carrier_belief>& found)
{
    std::vector<sample> values(frame.symbols.size());
    int length = 0;
    for (const auto& one : frame.segments) {
        if (one.slot >= 0)
            continue;
        length = one.first + one.count;
        for (int k = one.first; k < length; k++)
            values[k] = frame.symbols[k] / float(frame.amplitude);
    }
    const chirp_search search(values, length, 1, rough);
    std::vector peaks{search.strongest()};
    for (int away = 1; away <= most_aliases && !dummy; away++)
        for (const int sign : {-1, 1})
            peaks.push_back(search.refined(
                {peaks[0].freq_rad + sign * away * two_pi / pilot_spacing, peaks[0].rate_rad, 0}));
    std::sort(peaks.begin(), peaks.end(), [](auto& a, auto& b) { return a.snr > b.snr; });
    // Any of these peaks may be the carrier, so drop only those that are weak or far less likely
    // than the strongest. The log-likelihood ratio of two peaks is the difference of their SNRs.
    // `snr` counts the signal as part of the noise, and the factor 1 + Es/N0 corrects for that.
    for (const auto& one : peaks)
        if (one.snr > least_snr &&
            (one.snr - peaks[0].snr) * (1 + frame.known_esn0) > least_alias_odds)
            found.push_back(search.belief(one));
}
} // namespace

std::vector<carrier_belief>
search_carrier(const frame_view& frame, const constellation& points, const carrier_belief& rough)
{
    const frame_symbols stripped(frame, rough.freq_rad, 0);
    const bool dummy = frame.format.modcod == 0;
    std::vector<carrier_belief> found;
    if (!dummy)
        search_data(stripped, points, rough, found);
    if (dummy || frame.format.pilots)
        search_known(stripped, dummy, rough, found);
    return found;
}

} // namespace gr::kaisac::dvbs2
