// SPDX-License-Identifier: GPL-3.0-or-later
#include "sidebands.h"

#include "narrow_band.h"

#include <set>

namespace gr::kaisac
{

namespace
{
constexpr double least_height = 1.5;   // over the floor: an empty place is not worth the test
constexpr double most_floor_ratio = 2; // more than the ripple of a passband
constexpr double most_mismatch = 0.03; // of a sideband's power: 1.5 dB of ripple, or 10 degrees
constexpr double noise_mismatch = 15;  // of a cell's noise: a pair's passes it once in 150
constexpr double least_carrier_share = 0.06; // of a sideband's power: a swing of up to 2.1 rad

class sideband_finder
{
public:
    sideband_finder(const std::vector<sample>& snapshot, const survey_spectrum& seen)
        : d_snapshot(snapshot), d_seen(seen)
    {
    }

    //! Adds to `carrier` every pair that one of `lines` belongs to, and returns where those lie.
    std::vector<double> join(line& carrier, const std::vector<line>& lines) const
    {
        std::vector<double> joined_hz;
        if (!carrier.steady() || carrier.at_center()) // real samples mirror each line about 0 Hz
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
            // One side may be wide for a line beside it. If both are, they carry data.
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

    //! What sweeps with the carrier this far from it, at the middle of the snapshot.
    phasor beside(const line& carrier, double offset_hz) const
    {
        narrow_band band(d_snapshot, d_seen.sample_rate_hz, middle_hz(carrier) + offset_hz);
        for (size_t k = 0; k < band.values.size(); k++)
            band.values[k] *= 2 * hann(k, band.values.size());
        return band.project(0, carrier.rate_hz_s);
    }

    // Against the carrier, a pair's phasors are conjugates: equal in AM and in the even orders of
    // PM, and opposite in the odd ones. Unrelated lines seldom are, and not for long.
    double pair_power(const line& carrier, double offset_hz) const
    {
        for (const int sign : {-1, 1}) {
            const int bin = d_seen.index(
                std::lround((middle_hz(carrier) + sign * offset_hz) / d_seen.bin_hz()));
            // Lines among data come and go with the data, and the carrier does not make up for it.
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
    // A sideband can lie between two equal lines too, but the carrier gathers the most power.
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
