// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_search.h"

#include "mixer.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::kaisac
{

namespace
{
// A tone sweeping at 7 kHz/s stays within two bins for this long.
constexpr double segment_s = 0.016;
constexpr size_t floor_bins = 256;
constexpr size_t most_candidates = 8;
constexpr double false_candidates_per_search = 0.05;

// The sweep of a whole snapshot fits in this rate, and one candidate's doubt in the next.
constexpr double narrow_rate_hz = 8000;
constexpr size_t fine_points = 128;
constexpr size_t fine_padding = 4;

// Noise passes exp(-36) of the cells, and a candidate has 1e5 of them.
constexpr double confirm_snr = 36;

size_t segment_size(double sample_rate_hz)
{
    return size_t(1) << std::max(5L, std::lround(std::log2(sample_rate_hz * segment_s)));
}

//! What the mean of `count` unit exponentials exceeds with chance exp(-exponent).
double mean_power_limit(double count, double exponent)
{
    const double spread = 1 / (9 * count);
    return std::pow(1 - spread + std::sqrt(2 * exponent * spread), 3); // Wilson and Hilferty
}

//! A narrow band around a candidate, with time counted from the middle of the snapshot.
struct narrow_band {
    volk::vector<sample> values;
    double step_s, first_s;

    double time_s(double index) const { return first_s + index * step_s; }

    //! The mean of part `part` of `parts`, with a chirp taken out.
    phasor project(double freq_hz, double rate_hz_s, size_t part = 0, size_t parts = 1) const
    {
        const size_t first = values.size() * part / parts,
                     last = values.size() * (part + 1) / parts;
        phasor sum = 0;
        for (size_t k = first; k < last; k++) {
            const double t = time_s(k);
            sum += phasor(values[k]) * turn(-(freq_hz + rate_hz_s * t / 2) * t);
        }
        return sum / double(last - first);
    }

    volk::vector<sample> chirp(double rate_hz_s, double pivot_s) const
    {
        volk::vector<sample> table(values.size());
        for (size_t k = 0; k < table.size(); k++)
            table[k] = sample(turn(-rate_hz_s * square(time_s(k) - pivot_s) / 2));
        return table;
    }
};

narrow_band narrow(const std::vector<sample>& snapshot, double sample_rate_hz, double freq_hz)
{
    const size_t span = std::max(1.0, sample_rate_hz / narrow_rate_hz);
    const double cycles_per_sample = freq_hz / sample_rate_hz;
    narrow_band band{volk::vector<sample>(snapshot.size() / span), span / sample_rate_hz,
                     (span - 1.0 - snapshot.size()) / 2 / sample_rate_hz};
    mixer down(span);
    for (size_t k = 0; k < band.values.size(); k++) {
        phasor sum = 0;
        for (size_t at = k * span; at < (k + 1) * span; at += down.piece_size())
            sum += down.mix(&snapshot[at], std::min(down.piece_size(), (k + 1) * span - at),
                            cycles_per_sample * at, cycles_per_sample);
        band.values[k] = sample(sum / double(span));
    }
    return band;
}

//! Moves x to the top of the parabola through height(x - step), height(x) and height(x + step).
template <typename Function>
void climb(double& x, double step, Function height)
{
    const double left = height(x - step), middle = height(x), right = height(x + step);
    const double bend = 2 * middle - left - right;
    if (bend > 0)
        x += step * std::clamp((right - left) / (2 * bend), -1.0, 1.0);
}
} // namespace

line_search::line_search(double sample_rate_hz, double max_rate_hz_s)
    : d_sample_rate_hz(sample_rate_hz), d_max_rate_hz_s(max_rate_hz_s),
      d_coarse(segment_size(sample_rate_hz)), d_fine(fine_points * fine_padding),
      d_window(d_coarse.size())
{
    // Scaled so that white noise shows its power per sample in every bin.
    for (size_t k = 0; k < d_window.size(); k++)
        d_window[k] = hann(k, d_window.size()) / std::sqrt(0.375 * d_window.size());
}

std::vector<line_search::candidate>
line_search::candidates(const std::vector<sample>& snapshot, double low_hz, double high_hz)
{
    const size_t size = d_coarse.size(), segments = snapshot.size() / size;
    std::vector<float> mean(size), peak(size), peak_segment(size);
    for (size_t segment = 0; segment < segments; segment++) {
        volk_32fc_32f_multiply_32fc(d_coarse.input(), &snapshot[segment * size], d_window.data(),
                                    size);
        const float* power = d_coarse.power().data();
        for (size_t k = 0; k < size; k++) {
            mean[k] += power[k] / segments;
            peak_segment[k] = power[k] > peak[k] ? segment : peak_segment[k];
            peak[k] = std::max(peak[k], power[k]);
        }
    }

    const double mean_limit =
        mean_power_limit(segments, std::log(size / false_candidates_per_search));
    const double peak_limit = std::log(size * segments / false_candidates_per_search);
    const size_t chunk = std::min(size, floor_bins);
    std::vector<candidate> found;
    double floor = 0;
    for (size_t k = 0; k < size; k++) {
        if (k % chunk == 0)
            floor = median(&mean[k], &mean[k] + chunk) / mean_power_limit(segments, 0);
        const bool steady = mean[k] / mean_limit > peak[k] / peak_limit;
        const auto& power = steady ? mean : peak;
        const double limit = floor * (steady ? mean_limit : peak_limit);
        if (power[k] <= limit || power[k] < power[(k + 1) % size] ||
            power[k] < power[(k + size - 1) % size])
            continue;
        const double freq_hz = (k < size / 2 ? double(k) : double(k) - size) * bin_hz();
        const double middle = (steady ? segments / 2.0 : peak_segment[k] + 0.5) * size;
        if (freq_hz >= low_hz - bin_hz() && freq_hz <= high_hz + bin_hz())
            found.push_back({freq_hz, (middle - snapshot.size() / 2.0) / d_sample_rate_hz, floor,
                             power[k] / std::max(limit, 1e-30)});
    }
    std::sort(found.begin(), found.end(), [](auto& a, auto& b) { return a.score > b.score; });
    return found;
}

bool line_search::confirm(const std::vector<sample>& snapshot, const candidate& guess, line& found)
{
    const double length_s = snapshot.size() / d_sample_rate_hz;
    const narrow_band band = narrow(snapshot, d_sample_rate_hz, guess.freq_hz);
    const size_t count = band.values.size(), group = (count + fine_points - 1) / fine_points;
    const double fine_hz = 1 / (band.step_s * group * d_fine.size());
    const int reach = std::min(1.5 * bin_hz() / fine_hz, d_fine.size() / 2 - 1.0);

    // Every chirp tried passes through the candidate at the candidate's time.
    const double rate_step = 1.5 / square(length_s);
    const int rate_steps =
        std::ceil(std::min(d_max_rate_hz_s, d_sample_rate_hz / length_s) / rate_step);
    const auto chirp_step = band.chirp(rate_step, guess.time_s);
    auto flat = band.chirp(-rate_steps * rate_step, guess.time_s);
    volk_32fc_x2_multiply_32fc(flat.data(), flat.data(), band.values.data(), count);
    double best = 0, freq_hz = 0, rate_hz_s = 0;
    for (int step = -rate_steps; step <= rate_steps; step++) {
        std::fill_n(d_fine.input(), fine_points, 0);
        for (size_t at = 0; at < count; at += group)
            d_fine.input()[at / group] =
                std::accumulate(&flat[at], flat.data() + std::min(at + group, count), sample(0));
        const auto& power = d_fine.power();
        for (int bin = -reach; bin <= reach; bin++) {
            if (const double here = power[bin < 0 ? bin + d_fine.size() : bin]; here > best) {
                best = here;
                rate_hz_s = step * rate_step;
                freq_hz = bin * fine_hz - rate_hz_s * guess.time_s;
            }
        }
        volk_32fc_x2_multiply_32fc(flat.data(), flat.data(), chirp_step.data(), count);
    }
    if (best / square(count) * snapshot.size() < confirm_snr * guess.noise_power)
        return false;

    for (const double scale : {1.0, 0.5}) {
        climb(freq_hz, scale * fine_hz,
              [&](double f) { return std::abs(band.project(f, rate_hz_s)); });
        climb(rate_hz_s, scale * rate_step,
              [&](double r) { return std::abs(band.project(freq_hz, r)); });
    }

    // A burst, or a wrong chirp that crosses a strong tone, is not there throughout.
    const phasor whole = band.project(freq_hz, rate_hz_s);
    for (size_t quarter = 0; quarter < 4; quarter++)
        if (!(std::real(band.project(freq_hz, rate_hz_s, quarter, 4) / whole) > 0.4))
            return false;

    const double end_s = length_s / 2;
    const double noise_power =
        std::max(guess.noise_power, 1e-10 * std::norm(whole) * d_sample_rate_hz);
    found = {guess.freq_hz + freq_hz + rate_hz_s * end_s,
             rate_hz_s,
             guess.freq_hz * length_s + std::arg(whole) / two_pi +
                 (freq_hz + rate_hz_s * end_s / 2) * end_s,
             std::abs(whole),
             noise_power,
             std::norm(whole) * d_sample_rate_hz / noise_power};
    return true;
}

std::vector<line>
line_search::find(const std::vector<sample>& snapshot, double low_hz, double high_hz)
{
    const double end_s = snapshot.size() / d_sample_rate_hz / 2;
    std::vector<line> lines;
    size_t tried = 0;
    for (const auto& guess : candidates(snapshot, low_hz, high_hz)) {
        const bool explained = std::any_of(lines.begin(), lines.end(), [&](const line& known) {
            const double then_hz = known.freq_hz + known.rate_hz_s * (guess.time_s - end_s);
            return std::abs(guess.freq_hz - then_hz) < 2 * bin_hz();
        });
        if (explained)
            continue;
        if (line found;
            confirm(snapshot, guess, found) && found.freq_hz >= low_hz && found.freq_hz <= high_hz)
            lines.push_back(found);
        if (++tried == most_candidates)
            break;
    }
    std::sort(lines.begin(), lines.end(),
              [](auto& a, auto& b) { return a.amplitude > b.amplitude; });
    return lines;
}

} // namespace gr::kaisac
