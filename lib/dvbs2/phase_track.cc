// SPDX-License-Identifier: GPL-3.0-or-later
#include "phase_track.h"

#include "phase_trellis.h"

#include <volk/volk.h>

#include <numeric>
#include <utility>

namespace gr::kaisac::dvbs2
{

namespace
{
// The phase filter assumes an Es/N0 of at most 20 dB, which is well above every MODCOD's threshold.
// A higher value would narrow the range of phase errors that the filter can pull in.
constexpr double most_trusted_esn0 = 100;
// If the header or pilots are this many sigmas from the predicted phase, the filter has slipped a
// cycle or the phase has jumped.
constexpr double slip_sigmas = 3.5;
// Phase noise is measured from the phase difference between slots that are this far apart. At this
// lag, phase noise of 0.2 degrees per symbol is measurable even at an Es/N0 of -2 dB: it adds as
// much variance to the difference as thermal noise does.
constexpr size_t walk_lag_slots = slots_per_pilot;
constexpr size_t shown_slots = 4;
} // namespace

phase_track::phase_track(const frame_view& frame,
                         const constellation& points,
                         const carrier_belief& before)
    : d_format(frame.format), d_points(points), d_before(before), d_after(before),
      d_frame(frame, before.freq_rad, before.rate_rad),
      d_noise(1 / std::min(d_frame.esn0, most_trusted_esn0))
{
    if (before.is_rapid()) {
        filter(remove_rapid_phase());
    } else {
        filter({});
        smooth();
    }
}

// Removes the phase variation within each segment, and returns each segment's mean phase.
std::vector<double> phase_track::remove_rapid_phase()
{
    constexpr int step_symbols = phase_path::step_symbols;
    const phase_path path = trace_phase(d_frame, d_points.points(), d_noise);
    d_before.walk_rad2 = path.walk_rad2;
    std::vector<double> means_rad;
    for (const auto& one : d_frame.segments) {
        const double* own_rad = &path.phases_rad[one.first / step_symbols];
        const int steps = one.count / step_symbols;
        means_rad.push_back(std::accumulate(own_rad, own_rad + steps, 0.0) / steps);
        for (int step = 0; step < steps; step++) {
            const sample back = std::polar(1.0f, float(means_rad.back() - own_rad[step]));
            for (int k = 0; k < step_symbols; k++)
                d_frame.symbols[one.first + step * step_symbols + k] *= back;
        }
    }
    return means_rad;
}

sample phase_track::correction(double phase_rad) const
{
    return std::polar(float(1 / d_frame.amplitude), float(-std::remainder(phase_rad, two_pi)));
}

// Runs the Kalman filter. For each segment, it stores the phase measured from that segment alone
// and the variance of that measurement.
void phase_track::filter(const std::vector<double>& traced_rad)
{
    const double information = d_points.phase_information(d_noise);
    const double known_noise = 1 / std::min(d_frame.known_esn0, most_trusted_esn0);
    // The Kalman filter has three states: `phase_rad`, the frequency `left.freq_rad` and the drift
    // `left.rate_rad`. They describe what is left after the prediction `d_before` has been removed.
    carrier_belief left = d_before;
    left.freq_rad = left.rate_rad = 0;
    double phase_rad = 0, pp = 100, pf = 0, pr = 0, last = 0;
    for (const auto& one : d_frame.segments) {
        const double step = one.middle() - std::exchange(last, one.middle()),
                     bend = square(step) / 2;
        const double with_freq = pf + step * left.ff + bend * left.fr;
        const double with_rate = pr + step * left.fr + bend * left.rr;
        phase_rad += step * left.freq_rad + bend * left.rate_rad;
        pp += step * (pf + with_freq + left.walk_rad2) + bend * (pr + with_rate);
        pf = with_freq + step * with_rate;
        pr = with_rate;
        left = left.after(step);

        double innovation_rad, variance_rad2;
        d_known += one.slot < 0;
        if (!traced_rad.empty()) {
            innovation_rad = traced_rad[d_phases.size()] - phase_rad;
            variance_rad2 = 1 / information;
        } else if (one.slot < 0) {
            innovation_rad = std::remainder(std::arg(d_frame.mean_of(one)) - phase_rad, two_pi);
            variance_rad2 = known_noise / (2 * one.count);
            if (square(innovation_rad) > square(slip_sigmas) * (pp + variance_rad2)) {
                pp += square(innovation_rad);
                d_slips++;
            }
        } else {
            const sample* symbols = &d_frame.symbols[one.first];
            variance_rad2 = 1 / information;
            innovation_rad =
                d_points.phase_score(symbols, correction(phase_rad), d_noise) / information;
        }
        d_phases.push_back({phase_rad + innovation_rad, variance_rad2});

        const double total = pp + variance_rad2;
        phase_rad += pp / total * innovation_rad;
        left.freq_rad += pf / total * innovation_rad;
        left.rate_rad += pr / total * innovation_rad;
        left.ff -= pf * pf / total;
        left.fr -= pf * pr / total;
        left.rr -= pr * pr / total;
        for (double* with_phase : {&pp, &pf, &pr})
            *with_phase *= variance_rad2 / total;
    }
    d_after = left.after(-last);
    d_after.freq_rad += d_before.freq_rad;
    d_after.rate_rad += d_before.rate_rad;
}

double phase_track::trend_rad(size_t segment) const
{
    const double at = d_frame.segments[segment].middle();
    return (d_after.freq_rad - d_before.freq_rad +
            (d_after.rate_rad - d_before.rate_rad) * at / 2) *
           at;
}

// This is a Rauch-Tung-Striebel smoother. It models the detrended phase as a random walk.
void phase_track::smooth()
{
    const auto walk_rad2 = [&](size_t to) {
        return d_before.walk_rad2 *
               (d_frame.segments[to].middle() - d_frame.segments[to - 1].middle());
    };
    for (size_t k = 1; k < d_phases.size(); k++) {
        const estimate& last = d_phases[k - 1];
        estimate& one = d_phases[k];
        const double expected_rad2 = last.variance_rad2 + walk_rad2(k);
        const double kept = one.variance_rad2 / (expected_rad2 + one.variance_rad2);
        one.phase_rad += kept * (last.phase_rad + trend_rad(k) - trend_rad(k - 1) - one.phase_rad);
        one.variance_rad2 = kept * expected_rad2;
    }
    for (size_t k = d_phases.size() - 1; k > 0; k--) {
        estimate& one = d_phases[k - 1];
        const double gain = one.variance_rad2 / (one.variance_rad2 + walk_rad2(k));
        one.phase_rad +=
            gain * (d_phases[k].phase_rad - trend_rad(k) + trend_rad(k - 1) - one.phase_rad);
    }
}

std::vector<soft_bit> phase_track::soft_bits() const
{
    std::vector<soft_bit> soft(d_format.coded_bits());
    for (size_t k = 0; k < d_phases.size(); k++)
        if (const auto& one = d_frame.segments[k]; one.slot >= 0)
            d_points.demap(&d_frame.symbols[one.first], correction(d_phases[k].phase_rad), d_noise,
                           one.slot, soft.data());
    return soft;
}

std::vector<sample> phase_track::some_points() const
{
    std::vector<sample> points;
    for (size_t k = 1; k <= shown_slots; k++) {
        const sample turned = correction(d_phases[k].phase_rad);
        for (int n = 0; n < slot_symbols; n++)
            points.push_back(d_frame.symbols[d_frame.segments[k].first + n] * turned);
    }
    return points;
}

link_measure phase_track::measure(const bits& codeword) const
{
    std::vector<double> phases_rad;
    double in_phase = 0, sent = 0, received = 0;
    for (size_t k = 0; k < d_phases.size(); k++) {
        const auto& one = d_frame.segments[k];
        if (one.slot < 0)
            continue;
        const sample* symbols = &d_frame.symbols[one.first];
        const auto [sum, power] = d_points.correlate(symbols, one.slot, codeword);
        const sample turned = sum * correction(d_phases[k].phase_rad);
        sample own_power;
        volk_32fc_x2_conjugate_dot_prod_32fc(&own_power, symbols, symbols, slot_symbols);
        in_phase += turned.real();
        sent += power;
        received += own_power.real() / square(d_frame.amplitude);
        phases_rad.push_back(d_phases[k].phase_rad + std::arg(turned) - trend_rad(k));
    }
    const double signal = square(in_phase) / sent;
    const double esn0 = signal / std::max(received - signal, signal / most_esn0);

    const size_t pairs = phases_rad.size() - walk_lag_slots;
    double moved_rad2 = 0;
    for (size_t k = 0; k < pairs; k++)
        moved_rad2 += square(phases_rad[k + walk_lag_slots] - phases_rad[k]) / pairs;
    const double noise_rad2 = 1 / (slot_symbols * esn0), lag = walk_lag_slots * slot_symbols;
    return {esn0, (moved_rad2 - noise_rad2) / lag, noise_rad2 * std::sqrt(3.0 / pairs) / lag};
}

} // namespace gr::kaisac::dvbs2
