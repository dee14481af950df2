// SPDX-License-Identifier: GPL-3.0-or-later
#include "band_search.h"

#include <optional>

namespace gr::kaisac
{

namespace
{
// The half-width of a Hann window's main lobe. The spectrum is smoothed over the same width.
constexpr int lobe_bins = 2;
// Smoothing averages five adjacent FFT bins. The window correlates them, so they count as only this
// many independent values.
constexpr double smoothed_dof = 2.9;
// The search for a spread signal starts from a "seed": a bin so strong that noise alone would reach
// its level once in exp(20) bins. The benchmark `empty-band` counts the resulting false detections.
constexpr double seed_exponent = 20;
constexpr double floor_uncertainty = 1.1; // The noise floor is known to 10 %.
// A band's summed power must exceed the noise by this many standard deviations.
constexpr double least_sigmas = 5;
// The noise beside a signal is measured from the edge of its band out to this many half-widths from
// its centre. The half-width is own_band_hz(). A wide data carrier fills this range too, so it does
// not stand out and is not detected.
constexpr double flank_bands = 1.6;
// A search examines at most this many strong bins for spread signals. This bounds its cost in a
// crowded band.
constexpr size_t most_seeds = 8;

// A fitted carrier that holds less than this share of the power around it is a false detection.
constexpr double least_carrier_share = 0.4;
// A carrier that holds more than this share of the power around it (all but 0.4 dB) does not count
// as spread by phase noise or modulation.
constexpr double pure_share = 0.91;
// A spread signal is taken to be a carrier's own phase noise or modulation if it is centred on that
// carrier. The centres may differ by this fraction of the spread signal's half-width.
constexpr double centred_bands = 0.12;
// A spread or modulated signal is taken for a sideband if another signal in its band is this many
// times stronger. It then cannot be chosen as the beacon.
constexpr double sideband_ratio = 10;

class band_finder
{
public:
    band_finder(const survey_spectrum& seen, const passband& usable)
        : d_seen(seen), d_rest(seen.mean), d_usable(usable),
          d_reach(std::lround(own_band_hz(seen.sample_rate_hz) / seen.bin_hz()))
    {
    }

    //! Removes a carrier from the spectrum. Returns false, and removes nothing, if the carrier is a
    //! false detection.
    bool take_out(line& carrier)
    {
        const double sweep_bins = carrier.rate_hz_s * d_seen.segments / square(d_seen.bin_hz());
        const int end = std::lround(carrier.freq_hz / d_seen.bin_hz());
        const int start = std::lround(carrier.freq_hz / d_seen.bin_hz() - sweep_bins);
        const double height = carrier.cn0_hz / d_seen.bin_hz();
        int margin = lobe_bins + 1;
        // The range of bins to remove is widened until the carrier's leakage outside the range is
        // below a fifth of the noise.
        while (margin < d_reach && height > 0.2 * square(pi * margin * (square(margin) - 1)))
            margin++;
        const int first = std::min(start, end) - margin, last = std::max(start, end) + margin;

        const double left = rest(first - 1), right = rest(last + 1);
        const double under = std::max<double>(std::min(left, right), floor(end));
        double there = 0;
        for (int k = first; k <= last; k++)
            there += (rest(k) - under) / carrier.noise_power;
        const double uncertainty = least_sigmas * under / carrier.noise_power *
                                   std::sqrt(2 * (last - first + 1 + height) / d_seen.segments);
        if (height < least_carrier_share * (there - uncertainty))
            return false;
        if ((carrier.wide = height < pure_share * (there - uncertainty)))
            carrier.cn0_hz = there * d_seen.bin_hz();
        for (int k = first; k <= last; k++)
            d_rest[d_seen.index(k)] = under;
        return true;
    }

    std::vector<line> bands()
    {
        const double limit =
            floor_uncertainty * mean_power_limit(smoothed_dof * d_seen.segments, seed_exponent);
        std::vector<std::pair<double, int>> seeds;
        for (int k = 0; k < d_seen.size(); k++)
            if (d_rest[k] > limit * d_seen.floor[k] && counts(k) && smoothed(k) > limit * floor(k))
                seeds.emplace_back(-smoothed(k), k);
        std::sort(seeds.begin(), seeds.end());

        std::vector<line> found;
        std::vector<int> tried;
        for (const auto& seed : seeds) {
            const auto near = [&](int bin) {
                return std::abs(std::remainder(seed.second - bin, d_seen.size())) <=
                       flank_bands * d_reach;
            };
            if (std::any_of(tried.begin(), tried.end(), near))
                continue;
            int middle = seed.second;
            if (const auto band = measure(middle, limit))
                found.push_back(*band);
            tried.push_back(middle);
            if (tried.size() == most_seeds)
                break;
        }
        return found;
    }

private:
    double rest(int bin) const { return d_rest[d_seen.index(bin)]; }
    double floor(int bin) const { return d_seen.floor[d_seen.index(bin)]; }
    bool counts(int bin) const
    {
        return d_usable.holds(d_seen.freq_hz(bin), d_seen.sample_rate_hz);
    }

    double smoothed(int bin) const
    {
        double sum = 0;
        for (int k = bin - lobe_bins; k <= bin + lobe_bins; k++)
            sum += rest(k);
        return sum / (2 * lobe_bins + 1);
    }

    //! Measures the noise just below and just above a band, and returns the larger value. This
    //! keeps the edge of a data carrier from being detected as a signal.
    double noise_beside(int middle) const
    {
        double higher = 0;
        for (const int sign : {-1, 1}) {
            std::vector<double> flank;
            for (int k = d_reach + 1; k <= flank_bands * d_reach; k++)
                if (counts(middle + sign * k))
                    flank.push_back(rest(middle + sign * k));
            if (!flank.empty())
                higher = std::max(higher, median(flank.begin(), flank.end()));
        }
        return higher;
    }

    //! Measures the spread or modulated signal around bin `middle`, if there is one, and moves
    //! `middle` to the signal's centroid.
    std::optional<line> measure(int& middle, double limit) const
    {
        double noise = floor(middle), centre = middle, sum = 0, highest = 0;
        for (int round = 0; round < 3; round++) {
            double weight = 0, moment = 0;
            sum = highest = 0;
            for (int k = middle - d_reach; k <= middle + d_reach; k++) {
                const double excess = counts(k) ? rest(k) - noise : 0;
                sum += excess;
                highest = std::max(highest, counts(k) ? smoothed(k) : 0);
                weight += std::max(excess - noise / 2, 0.0);
                moment += std::max(excess - noise / 2, 0.0) * k;
            }
            if (!(weight > 0))
                return {};
            middle = std::lround(centre = moment / weight);
            if (round == 0 && !((noise = noise_beside(middle)) > 0))
                return {};
        }
        const double sigma = noise * std::sqrt(4.0 * d_reach / d_seen.segments);
        if (highest < limit * noise || sum < least_sigmas * sigma)
            return {};
        const double freq_hz = d_seen.freq_hz(middle) + (centre - middle) * d_seen.bin_hz();
        return line{freq_hz, 0, sum / noise * d_seen.bin_hz(), noise, true};
    }

    const survey_spectrum& d_seen;
    std::vector<float> d_rest; // The mean spectrum with the coherent carriers removed.
    passband d_usable;
    int d_reach; // The half-width of a signal's band, in bins.
};
} // namespace

std::vector<line>
with_wide_lines(const survey_spectrum& seen, std::vector<line> carriers, const passband& usable)
{
    band_finder finder(seen, usable);
    std::vector<line> lines;
    for (auto& carrier : carriers)
        if (finder.take_out(carrier))
            lines.push_back(carrier);
    const size_t steady = lines.size();
    for (const auto& band : finder.bands()) {
        const auto owner =
            std::find_if(lines.begin(), lines.begin() + steady, [&](const line& one) {
                return std::abs(one.freq_hz - band.freq_hz) <
                       centred_bands * own_band_hz(seen.sample_rate_hz);
            });
        if (owner == lines.begin() + steady ||
            (owner->at_center() && band.cn0_hz > owner->cn0_hz)) {
            lines.push_back(band);
            lines.back().eligible = std::none_of(lines.begin(), lines.end(), [&](const line& one) {
                return std::abs(one.freq_hz - band.freq_hz) < own_band_hz(seen.sample_rate_hz) &&
                       one.cn0_hz > sideband_ratio * band.cn0_hz;
            });
        } else if (owner->cn0_hz < pure_share * (owner->cn0_hz + band.cn0_hz)) {
            owner->cn0_hz += band.cn0_hz;
            owner->wide = true;
        }
    }
    return lines;
}

} // namespace gr::kaisac
