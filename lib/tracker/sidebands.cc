// SPDX-License-Identifier: GPL-3.0-or-later
#include "sidebands.h"

#include "narrow_band.h"

#include <set>

namespace gr::kaisac
{

namespace
{
// A sideband is tested only if its bin is at least this many times the noise floor.
constexpr double least_height = 1.5;
// A sideband is rejected if the noise floor around it is more than this many times the floor at the
// carrier. Passband ripple cannot cause so large a ratio.
constexpr double most_floor_ratio = 2;
// Two peaks count as a carrier's sidebands only if their complex amplitudes match. The limit on
// their squared difference is the sum of two terms. The first term is this fraction of one peak's
// power, which allows for 1.5 dB of ripple or 10 degrees of phase.
constexpr double most_mismatch = 0.03;
// The second term of the limit on the sidebands' mismatch is this many times the noise power in one
// bin. Noise gives the squared difference a mean of 3 in that unit (1.5 per sideband, with a Hann
// window). A genuine pair is therefore rejected with probability exp(-15 / 3), or 1 in 150.
constexpr double noise_mismatch = 15;
// Sidebands are accepted only if the carrier has at least this fraction of one sideband's power.
// This allows a modulation index of up to 2.1 rad.
constexpr double least_carrier_share = 0.06;

class sideband_finder
{
public:
    sideband_finder(const std::vector<sample>& snapshot, const survey_spectrum& seen)
        : d_snapshot(snapshot), d_seen(seen)
    {
    }

    //! Tests each signal in `lines` for being a sideband of `carrier`. The power of each sideband
    //! pair is added to the carrier. Returns the frequencies of the signals that are sidebands.
    std::vector<double> join(line& carrier, const std::vector<line>& lines) const
    {
        std::vector<double> joined_hz;
        // A carrier at 0 Hz is skipped. In a real-valued input, such as audio, any signal and its
        // mirror image lie symmetrically about 0 Hz. They would look like a pair of sidebands.
        if (!carrier.steady() || carrier.at_center())
            return joined_hz;
        const double rate_hz = d_seen.sample_rate_hz;
        std::vector<std::pair<const line*, double>> mirrored;
        for (const line& side : lines) {
            const double offset_hz =
                std::abs(std::remainder(side.freq_hz - carrier.freq_hz, rate_hz));
            const bool apart = offset_hz > (carrier.wide ? own_band_hz(rate_hz) : resolved_hz);
            const double power = apart && side.steady() ? pair_power(carrier, offset_hz) : 0;
            if (power == 0)
                continue;
            mirrored.emplace_back(&side, offset_hz);
            // Skip a spread sideband, because it may carry data. Its pair is still recorded if the
            // opposite sideband is narrow. Also skip a pair that has already been recorded.
            if (side.wide || carrier.has_sideband(offset_hz, resolved_hz))
                continue;
            carrier.cn0_hz += power / carrier.noise_power;
            carrier.sidebands_cn0_hz += power / carrier.noise_power;
            carrier.sidebands_hz.push_back(offset_hz);
        }
        for (const auto& [side, offset_hz] : mirrored)
            if (carrier.has_sideband(offset_hz, resolved_hz))
                joined_hz.push_back(side->freq_hz);
        return joined_hz;
    }

private:
    double middle_hz(const line& one) const
    {
        return one.freq_hz - one.rate_hz_s * d_snapshot.size() / d_seen.sample_rate_hz / 2;
    }

    //! Returns the complex amplitude at an offset from the carrier, with the carrier's sweep
    //! removed. The phase is that at the middle of the snapshot.
    phasor beside(const line& carrier, double offset_hz) const
    {
        narrow_band band(d_snapshot, d_seen.sample_rate_hz, middle_hz(carrier) + offset_hz);
        for (size_t k = 0; k < band.values.size(); k++)
            band.values[k] *= 2 * hann(k, band.values.size());
        return band.project(0, carrier.rate_hz_s);
    }

    // Returns the power of the two sidebands at this offset, or 0 if there are none.
    //
    // Let U and L be the complex amplitudes of the upper and lower sideband, with the carrier's
    // phase removed. AM and even orders of PM give U = conj(L), and odd orders of PM give
    // U = -conj(L). Unrelated signals meet either condition only rarely and briefly.
    double pair_power(const line& carrier, double offset_hz) const
    {
        for (const int sign : {-1, 1}) {
            const int bin = d_seen.index(
                std::lround((middle_hz(carrier) + sign * offset_hz) / d_seen.bin_hz()));
            // Reject a peak that is too weak. Also reject a peak that stands on a raised noise
            // floor, because it is part of a data signal. Its power varies with the data, and would
            // make the beacon's measured level vary too.
            if (d_seen.mean[bin] < least_height * d_seen.floor[bin] ||
                d_seen.floor[bin] > most_floor_ratio * carrier.noise_power)
                return 0;
        }
        const double noise = carrier.noise_power / d_snapshot.size();
        const phasor middle = beside(carrier, 0), back = std::conj(middle) / std::abs(middle);
        const phasor upper = beside(carrier, offset_hz) * back,
                     lower = std::conj(beside(carrier, -offset_hz) * back);
        const double power = std::abs(upper * lower);
        const double mismatch = std::min(std::norm(upper - lower), std::norm(upper + lower));
        const bool match = mismatch < most_mismatch * power + noise_mismatch * noise &&
                           power > noise_mismatch * noise;
        return match && std::norm(middle) > least_carrier_share * power
                   ? 2 * power * d_seen.sample_rate_hz
                   : 0;
    }

    const std::vector<sample>& d_snapshot;
    const survey_spectrum& d_seen;
};
} // namespace

std::vector<line> with_sidebands_joined(const std::vector<sample>& snapshot,
                                        const survey_spectrum& seen,
                                        std::vector<line> lines)
{
    const sideband_finder finder(snapshot, seen);
    std::vector<std::pair<line, std::vector<double>>> tried;
    for (line one : lines) {
        const auto joined_hz = finder.join(one, lines);
        tried.emplace_back(one, joined_hz);
    }
    // Any signal with a symmetric pair of neighbours looks like a carrier with sidebands, even if
    // it is a sideband itself. The true carrier has the highest total power, sidebands included, so
    // the candidates are accepted in that order.
    std::sort(tried.begin(), tried.end(),
              [](auto& a, auto& b) { return a.first.power() > b.first.power(); });
    std::set<double> taken_hz;
    lines.clear();
    for (const auto& [one, joined_hz] : tried) {
        if (taken_hz.count(one.freq_hz))
            continue;
        lines.push_back(one);
        taken_hz.insert(joined_hz.begin(), joined_hz.end());
    }
    return lines;
}

} // namespace gr::kaisac
