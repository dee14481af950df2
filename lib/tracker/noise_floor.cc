// SPDX-License-Identifier: GPL-3.0-or-later
#include "noise_floor.h"

namespace gr::kaisac
{

namespace
{
// `memory_frames` is the averaging time of the spectrum (5 s).
// `frames_per_choice` is the interval at which the noise-only bins are chosen again (1 s).
constexpr int64_t memory_frames = 50, frames_per_choice = 10;

// The spectrum on each side of the signal is divided into ranges called rings. A ring's outer edge
// is this many times as far from the signal as its inner edge.
constexpr double ring_ratio = 1.35;
// A fall of more than this from one ring to the next is taken to be a filter's edge. Phase noise
// falls by at most 4 dB between rings.
constexpr double filter_edge_db = 8;
// A steep fall in the spectrum counts as a filter's edge only beyond this offset from the signal.
// Closer in, the signal's leakage through the FFT window also falls steeply.
constexpr double nearest_edge_hz = 500;
constexpr size_t least_ring_groups = 4;
// The spectrum counts as flat where it falls by less than this from one ring to the next.
constexpr double flat_db = 0.1;
// The noise floor is also read just before a filter's roll-off, where the spectrum starts to get
// steeper. The spectrum must still be nearly flat there: it may fall by at most this much per ring.
constexpr double gentle_db = 1;
// Two rings have the same noise floor if their levels differ by less than this.
constexpr double same_floor_db = 0.3;
// If the noise levels on the two sides of the signal differ by more than this, the weaker side may
// be in a filter's stopband.
constexpr double stop_band_db = 6;
constexpr double db_per_share = 4.343; // Converts a small relative change of power to dB.

// A bin is rejected as a spur if noise alone would reach its level with a probability below
// exp(-9), which is about 1 in 8000.
constexpr double spur_exponent = 9;

// The noise power is assumed to change by this fraction (0.004 dB) in a frame of 0.1 s. The Kalman
// filter then averages over several seconds.
constexpr double process_noise = 0.001;
// An innovation of more standard deviations than this is treated as a step in the noise power.
constexpr double jump_sigmas = 4;
// A mean innovation of more standard deviations than this shows that the filter lags behind the
// noise power.
constexpr double lag_sigmas = 2;
constexpr double lag_frames = 10; // The innovation is averaged over this many frames.
// When the Kalman filter lags, its variance is raised so that it catches up. The increase is this
// fraction of the squared mean innovation, after the part that noise explains is subtracted.
constexpr double lag_share = 0.5;
constexpr double trend_frames = 200;
} // namespace

void noise_floor::lay_out(double group_hz, double dof)
{
    d_group_hz = group_hz;
    d_dof = dof;
    forget_chosen_groups();
}

void noise_floor::forget_chosen_groups()
{
    d_frames = 0;
    d_chosen.clear();
}

void noise_floor::reset(double guess)
{
    d_power = guess;
    d_variance = 1;
    d_mean_innovation = d_trend = d_steady_frames = 0;
}

double noise_floor::slow_dof() const { return d_dof * std::min(d_frames, 2 * memory_frames); }

// Returns the first group of bins that holds only noise, counting outwards from the signal. A
// narrow signal can end well inside its nominal half-width, `own_hz`. The bins that it leaves free
// are valuable in a narrowband input, such as a receiver's audio, which has few others.
size_t noise_floor::first_free_group(double own_hz) const
{
    size_t first = std::min<size_t>(std::ceil(own_hz / d_group_hz), d_slow[0].size() - 1);
    double beyond = 0;
    for (size_t side = 0; side < 2; side++)
        if (const auto outward = rings(side, first); !outward.empty())
            beyond = std::max(beyond, outward.front().level);
    const double limit = beyond * std::max(2.0, mean_power_limit(slow_dof(), spur_exponent));
    while (first > 1 && !(d_slow[0][first - 1] > limit) && !(d_slow[1][first - 1] > limit))
        first--;
    return first;
}

std::vector<noise_floor::ring> noise_floor::rings(size_t side, size_t first) const
{
    const auto& slow = d_slow[side];
    std::vector<ring> outward;
    while (first < slow.size() && !std::isnan(slow[first])) {
        const size_t wanted = std::max<size_t>(first * ring_ratio, first + least_ring_groups);
        size_t end = first;
        while (end < std::min(wanted, slow.size()) && !std::isnan(slow[end]))
            end++;
        if (end - first < least_ring_groups && !outward.empty())
            break;
        outward.push_back({first, end, median(&slow[first], slow.data() + end),
                           1.25 / std::sqrt(slow_dof() * (end - first))});
        first = end;
    }
    return outward;
}

noise_floor::plateau noise_floor::find_plateau(const std::vector<ring>& outward) const
{
    const auto fall_db = [&](size_t k) {
        return k + 1 < outward.size() ? to_db(outward[k].level / outward[k + 1].level) : 0;
    };
    for (size_t k = 0; k + 1 < outward.size(); k++) {
        const double sigma_db = db_per_share * std::hypot(outward[k].sigma, outward[k + 1].sigma);
        // Phase noise flattens out with distance from the signal, whereas a filter's roll-off
        // steepens.
        const bool rolls_off = fall_db(k) < gentle_db && fall_db(k + 1) > fall_db(k) + 3 * sigma_db;
        const bool filter_edge =
            fall_db(k) > filter_edge_db && outward[k].first * d_group_hz > nearest_edge_hz;
        if (fall_db(k) < flat_db || rolls_off || filter_edge)
            return {k, true};
    }
    return {outward.size() - 1, false};
}

void noise_floor::choose_groups(double own_hz)
{
    const size_t first = first_free_group(own_hz);
    const std::array outward{rings(0, first), rings(1, first)};
    const ring* anchor = nullptr;
    bool flat = false;
    for (const auto& side : outward) {
        if (side.empty())
            continue;
        const plateau found = find_plateau(side);
        const double lower_db = anchor ? to_db(anchor->level / side[found.ring].level) : 0;
        // Choose the side of the signal on which to read the noise floor. Normally this is the
        // weaker side, because the stronger side probably holds another signal. But if the sides
        // differ greatly, the weaker one may be in a filter's stopband. The side whose spectrum
        // flattens nearer to the signal is then chosen.
        const bool better = std::abs(lower_db) > stop_band_db && flat == found.flat
                                ? side[found.ring].first < anchor->first ||
                                      (side[found.ring].first == anchor->first && lower_db > 0)
                                : lower_db > 0;
        if (!anchor || (flat == found.flat ? better : found.flat)) {
            anchor = &side[found.ring];
            flat = found.flat;
        }
    }
    d_chosen.clear();
    if (!anchor)
        return;
    std::vector<std::pair<size_t, const ring*>> beyond;
    for (size_t side = 0; side < 2; side++)
        for (const ring& one : outward[side])
            if (one.first >= anchor->first)
                beyond.emplace_back(side, &one);
    std::stable_sort(beyond.begin(), beyond.end(), [&](const auto& a, const auto& b) {
        return a.second->first < b.second->first;
    });

    // A range of bins is accepted as noise if its level matches the weighted mean of the ranges
    // accepted so far. That mean is much more precise than the level of a single range.
    double level = anchor->level, weight = 1 / square(anchor->sigma);
    for (const auto& [side, one] : beyond) {
        const double sigma_db = db_per_share * std::sqrt(square(one->sigma) + 1 / weight);
        const double higher_db = to_db(one->level / level);
        if (higher_db > same_floor_db + 1.5 * sigma_db || higher_db < -same_floor_db - 3 * sigma_db)
            continue;
        if (one != anchor) {
            weight += 1 / square(one->sigma);
            level += (one->level - level) / square(one->sigma) / weight;
        }
        const double limit = one->level * mean_power_limit(slow_dof(), spur_exponent);
        for (size_t group = one->first; group < one->end; group++)
            if (d_slow[side][group] <= limit)
                d_chosen.emplace_back(side, group);
    }
}

void noise_floor::measure(const flanks& frame, double line_change)
{
    d_values.clear();
    for (const auto& [side, group] : d_chosen)
        if (!std::isnan(frame[side][group]))
            d_values.push_back(frame[side][group]);
    if (d_values.empty())
        return;
    // Reject outliers in this frame. choose_groups() excludes spurs that show in the averaged
    // spectrum, but a new spur does not show there yet.
    const double typical = std::max(d_power, median(d_values.begin(), d_values.end()));
    const double limit = typical * mean_power_limit(d_dof, spur_exponent);
    double sum = 0, count = 0;
    for (const double value : d_values) {
        sum += value <= limit ? value : 0;
        count += value <= limit;
    }
    const double measured = std::max(sum / count, 1e-30), variance = 1 / (d_dof * count);

    d_power *= 1 + d_trend;
    const double innovation = std::log(measured / d_power);
    d_mean_innovation += (innovation - d_mean_innovation) / lag_frames;
    const double lag = square(d_mean_innovation) - square(lag_sigmas) * variance / (2 * lag_frames);
    d_variance += square(process_noise) + lag_share * std::max(lag, 0.0);
    const double steady_gain = d_variance / (d_variance + variance);
    // A step in the receiver's gain moves the signal and the noise alike, but is much easier to
    // detect in the signal. A step in either one therefore raises the variance of the noise
    // estimate, so that the Kalman filter quickly follows the new noise level.
    const double jump =
        square(line_change) +
        std::max(0.0, square(innovation) - square(jump_sigmas) * (d_variance + variance));
    d_variance += jump;
    const double gain = d_variance / (d_variance + variance);
    if (jump == 0 && ++d_steady_frames > lag_frames)
        d_trend += square(steady_gain) / 3 * (measured / d_power - 1);
    else if (jump > 0)
        d_steady_frames = 0;
    d_trend *= 1 - 1 / trend_frames;
    d_power += gain * (measured - d_power);
    d_variance *= 1 - gain;
    d_mean_innovation *= 1 - gain;
}

void noise_floor::add(const flanks& frame, double own_hz, double line_change)
{
    // The frame is measured before choose_groups(), below, uses it to select the noise-only bins.
    // Selecting the bins from the same frame would bias the measurement.
    if (d_frames > 0)
        measure(frame, line_change);
    else
        d_slow = frame;
    const double share = 1.0 / std::min(++d_frames, memory_frames);
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < frame[side].size(); k++) {
            double& slow = d_slow[side][k];
            slow = std::isnan(slow) ? frame[side][k] : slow + share * (frame[side][k] - slow);
        }
    }
    if (d_frames < frames_per_choice || d_frames % frames_per_choice == 0)
        choose_groups(own_hz);
    // In the first frames, the choice of noise-only bins is unreliable. The Kalman filter's
    // variance is raised, so that it soon forgets the measurements from those frames.
    if (d_frames < frames_per_choice)
        d_variance *= 1.5;
}

} // namespace gr::kaisac
