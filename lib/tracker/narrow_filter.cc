// SPDX-License-Identifier: GPL-3.0-or-later
#include "narrow_filter.h"

#include "narrow_band.h"

#include <numeric>

namespace gr::kaisac
{

namespace
{
// Narrow filters are expected in recordings of a receiver's audio output. Audio is never sampled
// faster than this, so no filter is looked for at higher sample rates.
constexpr double fastest_rate_hz = 250e3;
// The FFT bins are combined into groups, each this wide. A group's level is the median of its bins,
// and has a random error of 2 dB.
constexpr double group_hz = 40;
constexpr int least_groups = 4, most_groups = 80;
// A filter's edge is the range in which its response falls from `shoulder_db` to `stop_db`,
// relative to the passband.
constexpr double shoulder_db = -7, stop_db = -17;
// A filter has steep edges: together they take up at most this share of its width. A fifth-order
// Butterworth filter just meets the limit. The peak of a carrier with phase noise has gentler
// slopes, which take up more than half of its width.
constexpr double edge_share = 0.25;
// An allowance for error in the measured width of a filter's edges, in units of `group_hz`.
constexpr double edge_error_groups = 3;
// The stopband's level is measured between these distances from an edge.
constexpr double stopband_from_hz = 120, stopband_to_hz = 320;
// The edges of the receiver's filter are found relative to the noise level in its passband. A wide
// signal can make that level look too high, so lower levels are tried too, in steps of this size.
constexpr double level_step_db = 5;
// A filter's edges are accepted at once if the stopband is this far below the passband. No lower
// passband levels are then tried.
constexpr double least_depth_db = 30;
// The passband is divided into this many parts to test its flatness.
constexpr int flat_parts = 5;
constexpr double ripple_db = 3;
// A modulated signal can have the spectrum of filtered noise, but its envelope is steadier. The
// test divides the variance of the instantaneous power by the variance expected from noise plus any
// carrier. A ratio below this indicates modulation. Filtered BPSK gives 0.4. FSK gives nearly 0.
constexpr double least_variance_ratio = 0.55;
// Noise alone exceeds this multiple of its mean power in one bin with a probability of 1e-6.
constexpr double least_line_ratio = 14;
// BPSK is detected by the spectral line that appears when its samples are squared. A plain carrier
// gives such a line too, with a predictable amplitude. BPSK is assumed only if the line's amplitude
// exceeds that prediction by this factor. Two equal carriers reach only a factor of 2.
constexpr double least_squaring_gain = 4;
// Once modulation has been found, it is assumed for this number of further spectrum searches.
constexpr int modulation_searches = 10;
// No satellite's beacon is received with an SNR this high. So if a modulated signal stands this far
// above the spectrum beside it, a filter must have suppressed the noise there.
constexpr double highest_snr_db = 40;

//! One DFT over all the samples of a spectrum search, after they have been mixed down. Frequencies
//! are relative to the mixing frequency.
class fine_spectrum
{
public:
    explicit fine_spectrum(const narrow_band& band)
        : d_band(band), d_fft(power_of_two_above(band.values.size()))
    {
        const auto& bins = transform(true);
        // The mean square of the Hann window is 0.375.
        for (const sample bin : bins)
            d_power.push_back(std::norm(bin) / (0.375 * band.values.size()));
    }

    double bin_hz() const { return 1 / (d_band.step_s * d_fft.size()); }
    int size() const { return d_fft.size(); }

    //! Returns the powers of the bins between two frequencies.
    std::vector<double> powers(double low_hz, double high_hz) const
    {
        std::vector<double> found;
        for (int k = std::ceil(low_hz / bin_hz()); k * bin_hz() < high_hz; k++)
            found.push_back(d_power[k & (size() - 1)]);
        return found;
    }
    //! Returns the mean noise power between two frequencies. It uses the median, so that a carrier
    //! does not raise the result.
    double noise(double low_hz, double high_hz) const
    {
        auto values = powers(low_hz, high_hz);
        return median(values.begin(), values.end()) / std::log(2);
    }

    //! Returns the strongest carrier's share of the total power between two frequencies.
    double carrier_share(double low_hz, double high_hz, double noise) const
    {
        const auto all = powers(low_hz, high_hz);
        const double peak_hz =
            low_hz + bin_hz() * (std::max_element(all.begin(), all.end()) - all.begin());
        const auto near = powers(peak_hz - group_hz, peak_hz + group_hz);
        return std::max(std::accumulate(near.begin(), near.end(), -noise * near.size()), 0.0) /
               std::accumulate(all.begin(), all.end(), 0.0);
    }

    //! Returns the samples after a band-pass filter from `low_hz` to `high_hz`.
    std::vector<phasor> band_passed(double low_hz, double high_hz)
    {
        const volk::vector<sample> bins = transform(false);
        std::fill_n(d_fft.input(), size(), 0);
        for (int k = std::ceil(low_hz / bin_hz()); k * bin_hz() < high_hz; k++)
            d_fft.input()[-k & (size() - 1)] = bins[k & (size() - 1)];
        // The bins were stored in reverse order, so this forward DFT acts as an inverse DFT.
        const auto first = d_fft.transform().begin();
        return {first, first + d_band.values.size()};
    }

private:
    const volk::vector<sample>& transform(bool windowed)
    {
        const size_t count = d_band.values.size();
        std::fill_n(d_fft.input(), size(), 0);
        for (size_t k = 0; k < count; k++)
            d_fft.input()[k] = d_band.values[k] * float(windowed ? hann(k, count) : 1);
        return d_fft.transform();
    }

    const narrow_band& d_band; // The samples.
    spectrum d_fft;            // The FFT of the samples, zero-padded to a power of two.
    // The power in each bin. For white noise, its mean equals the mean power of the values in
    // `d_band`.
    std::vector<double> d_power;
};

double mean_power(const std::vector<phasor>& values)
{
    running_mean mean;
    for (const phasor value : values)
        mean.add(std::norm(value), INFINITY);
    return mean.value;
}

//! Returns the power of the strongest sinusoid in the values.
double strongest_sinusoid(const std::vector<phasor>& values)
{
    // Padding with zeros limits the loss between two bins to 1 dB.
    spectrum fft(2 * power_of_two_above(values.size()));
    std::fill(std::copy(values.begin(), values.end(), fft.input()), fft.input() + fft.size(), 0);
    const auto& powers = fft.power();
    return *std::max_element(powers.begin(), powers.end()) / square(double(values.size()));
}

//! What squaring a band's samples shows about their modulation.
struct envelope {
    double kurtosis;
    //! Whether the squared samples have a spectral line that no carrier in the band explains.
    //! Squaring removes BPSK modulation, and so restores the carrier at twice its frequency.
    bool suppressed_carrier;
};

//! Tests band-pass filtered samples for modulation. `independent_samples` is their bandwidth
//! multiplied by their duration.
envelope examine_envelope(std::vector<phasor> values, double independent_samples)
{
    const double power = mean_power(values);
    for (phasor& value : values)
        value /= std::sqrt(power);
    const double carrier_share = strongest_sinusoid(values);
    for (phasor& value : values)
        value *= value;
    const double kurtosis = mean_power(values), line = strongest_sinusoid(values);
    return {kurtosis, line > least_line_ratio * kurtosis / independent_samples &&
                          std::sqrt(line) > least_squaring_gain * carrier_share};
}

//! One edge of the receiver's filter. `shoulder` is where the response begins to fall off, and
//! `stop` is where the stopband begins. Both are offsets from the strongest bin, in units of
//! `group_hz`.
struct edge {
    int shoulder = 0, stop = 0;
};

std::optional<edge> find_edge(const fine_spectrum& fine, double noise, int sign)
{
    const auto level_db = [&](int group) {
        const double hz = sign * group * group_hz;
        return to_db(fine.noise(hz - group_hz / 2, hz + group_hz / 2) / noise);
    };
    edge found;
    for (; found.stop < most_groups; found.stop++) {
        const double next_db = level_db(found.stop + 1);
        if (next_db < stop_db)
            return found;
        found.shoulder = next_db > shoulder_db ? found.stop + 1 : found.shoulder;
    }
    return {};
}

struct edge_pair {
    edge below, above;

    //! Returns the passband's width between its `shoulder_db` points, in units of `group_hz`.
    int inside() const { return below.shoulder + above.shoulder + 1; }
    bool is_like_a_filter() const
    {
        const int width = below.stop + above.stop + 1;
        return inside() >= least_groups && width <= most_groups &&
               width - inside() <= edge_share * width + edge_error_groups;
    }
};

//! Returns the noise power in the receiver filter's stopband, on the side where it is higher.
double stopband_noise(const fine_spectrum& fine, const edge_pair& edges)
{
    const double low_hz = -edges.below.stop * group_hz, high_hz = edges.above.stop * group_hz;
    return std::max(fine.noise(low_hz - stopband_to_hz, low_hz - stopband_from_hz),
                    fine.noise(high_hz + stopband_from_hz, high_hz + stopband_to_hz));
}

//! Finds the filter's lower and upper edge. The assumed passband level starts at the level around
//! the strongest bin, and is lowered in steps until edges with a deep stopband are found. If there
//! are none, it returns the edges found at the starting level, if any.
std::optional<edge_pair> find_edges(const fine_spectrum& fine)
{
    const double near_hz = (least_groups - 1) * group_hz, near = fine.noise(-near_hz, near_hz);
    std::optional<edge_pair> shallow;
    for (double level = near; level > 0; level /= from_db(level_step_db)) {
        const auto below = find_edge(fine, level, -1), above = find_edge(fine, level, 1);
        if (!(below && above))
            break;
        const edge_pair edges{*below, *above};
        if (!edges.is_like_a_filter())
            continue;
        if (to_db(level / stopband_noise(fine, edges)) > least_depth_db)
            return edges;
        if (level == near)
            shallow = edges;
    }
    return shallow;
}

bool has_dip(const fine_spectrum& fine, double low_hz, double high_hz, double length_s)
{
    // The median of n independent bins scatters by 6.3 dB / sqrt(n).
    const double part_hz = (high_hz - low_hz) / flat_parts;
    const double allowed_db = ripple_db + 3 * 6.3 / std::sqrt(part_hz * length_s);
    const double noise = fine.noise(low_hz, high_hz);
    for (int part = 0; part < flat_parts; part++) {
        const double from_hz = low_hz + part * part_hz;
        if (to_db(noise / fine.noise(from_hz, from_hz + part_hz)) > allowed_db)
            return true;
    }
    return false;
}
} // namespace

std::optional<narrow_filter> narrow_filter_finder::find(const std::vector<sample>& snapshot,
                                                        const survey_spectrum& seen,
                                                        passband usable)
{
    d_modulated_searches = std::max(d_modulated_searches - 1, 0);
    d_suppressed_searches = std::max(d_suppressed_searches - 1, 0);
    const double rate_hz = seen.sample_rate_hz;
    if (rate_hz > fastest_rate_hz)
        return {};
    int top = -1;
    for (int k = 0; k < seen.size(); k++)
        if (usable.holds(seen.freq_hz(k), rate_hz) && (top < 0 || seen.mean[k] > seen.mean[top]))
            top = k;
    const double middle_hz = seen.freq_hz(top);
    const narrow_band band(snapshot, rate_hz, middle_hz);
    fine_spectrum fine(band);
    const auto edges = find_edges(fine);
    if (!edges)
        return {};
    const auto [below, above] = *edges;
    const int inside = edges->inside();

    const double margin_hz = (1 - used_filter_share) / 2 * inside * group_hz;
    const double low_hz = margin_hz - (below.shoulder + 0.5) * group_hz;
    const double high_hz = (above.shoulder + 0.5) * group_hz - margin_hz;
    const double noise = fine.noise(low_hz, high_hz);
    const double outer_low_hz = -(below.stop + 0.5) * group_hz;
    const double outer_high_hz = (above.stop + 0.5) * group_hz;
    const double share = fine.carrier_share(outer_low_hz, outer_high_hz, noise);
    const envelope shape = examine_envelope(fine.band_passed(outer_low_hz, outer_high_hz),
                                            inside * group_hz * band.length_s);
    // The signal is modulated if its envelope is much steadier than that of a carrier in noise.
    // `kurtosis` - 1 is the measured variance of the normalised power. For a carrier in noise, that
    // variance would be 1 - share^2, where `share` is the carrier's fraction of the power.
    if (shape.kurtosis - 1 < least_variance_ratio * (1 - square(share)))
        d_modulated_searches = modulation_searches;
    if (shape.suppressed_carrier)
        d_suppressed_searches = modulation_searches;
    const bool modulated = d_modulated_searches || has_dip(fine, low_hz, high_hz, band.length_s);
    if (modulated && to_db(noise / stopband_noise(fine, *edges)) < highest_snr_db)
        return {};
    usable.center_hz = middle_hz + (low_hz + high_hz) / 2;
    usable.half_hz = (high_hz - low_hz) / 2;
    return narrow_filter{usable, noise * band.step_s * rate_hz, modulated || d_suppressed_searches};
}

} // namespace gr::kaisac
