// SPDX-License-Identifier: GPL-3.0-or-later
#include "carrier_loop.h"

namespace gr::kaisac
{

namespace
{
// The loop is kept narrow enough for this loop SNR, which gives 0.13 rad of phase jitter.
constexpr double loop_snr = 60;
// The smallest loop bandwidth. The weakest tone that is tracked reliably has 20 dB-Hz, and this
// bandwidth then gives a loop SNR of 17 dB, slightly less than `loop_snr`.
constexpr double narrowest_hz = 2;
// The loop bandwidth rises in proportion to the C/N0 up to this value, which is enough for the
// Doppler shift of any orbit. At a higher C/N0 the bandwidth rises only slowly, which leaves spare
// loop SNR for sudden fades.
constexpr double ample_hz = 20;
// A sustained phase error of this size comes from a change of frequency, so the loop is widened.
constexpr double large_error_rad = 0.25;
// The largest loop bandwidth. The loop runs at least 640 times a second, and this is 640 / 8.
constexpr double widest_hz = 80;
// The ratio of natural frequency (rad/s) to noise bandwidth (Hz) in a third-order Butterworth loop.
constexpr double natural_per_bandwidth = 1.2;

constexpr double weakest_cn0_hz = 63; // Lock ends below 18 dB-Hz.
// This cap keeps the C/N0 of noise-free test signals finite.
constexpr double highest_cn0_hz = 1e10;
// The amplitude may fall to this fraction from one dump to the next without ending the lock.
constexpr double deepest_dip = 0.1;
// A sudden fade keeps the lock only if the tone stays clear of the noise, at about this C/N0
// (26 dB-Hz). A tone that is already weaker is tested against its own amplitude instead.
constexpr double clear_cn0_hz = 400;

// Lock ends when the cumulative log-likelihood ratio in favour of "the loop has lost the tone"
// reaches this limit.
constexpr double cusum_limit = 18;
// One loop update adds at most this much to the cumulative sum (CUSUM) that detects loss of lock.
// An impulse or the beat of a spur therefore cannot end the lock.
constexpr double largest_cusum_step = 3;
constexpr double scatter_memory_frames = 10;
} // namespace

carrier_loop::carrier_loop(double sample_rate_hz, double fixed_bandwidth_hz)
    : d_sample_rate_hz(sample_rate_hz), d_fixed_bandwidth_hz(fixed_bandwidth_hz)
{
}

void carrier_loop::start(const line& found, double nominal_hz)
{
    d_nominal_hz = nominal_hz;
    d_cycles = found.phase_cycles - std::rint(found.phase_cycles);
    d_freq_hz = found.freq_hz;
    d_rate_hz_s = found.rate_hz_s;
    d_recent = d_amplitude = found.amplitude;
    d_noise_power = found.noise_power;
    d_whole_cycles = d_frame_cycles = d_frame_start_cycles = d_cusum = 0;
    d_frame_sum = d_frame_samples = d_frame_phase_sum = d_dump = 0;
    d_loss = loss_reason::none;
    d_scatter = {};
    retune();
}

double carrier_loop::noise_power() const
{
    return std::max(d_noise_power, square(d_amplitude) * d_sample_rate_hz / highest_cn0_hz);
}

// Returns the noise power including spurs and impulses. The loop is exposed to both, because its
// integration interval is too short to filter them out.
double carrier_loop::disturbance() const { return std::max(noise_power(), d_scatter.value); }

void carrier_loop::retune()
{
    const double cn0_hz = square(d_amplitude) * d_sample_rate_hz / noise_power();
    const double allowed_hz = cn0_hz / loop_snr * noise_power() / disturbance();
    const double enough_hz = ample_hz * std::pow(allowed_hz / ample_hz, 0.25);
    const double suited_hz = std::clamp(std::min(allowed_hz, enough_hz), narrowest_hz, widest_hz);
    d_natural_rad_s =
        natural_per_bandwidth * (d_fixed_bandwidth_hz > 0 ? d_fixed_bandwidth_hz : suited_hz);
    if (cn0_hz < weakest_cn0_hz)
        d_loss = loss_reason::faded;
}

double carrier_loop::cycles_per_sample(size_t count) const
{
    return (d_freq_hz + d_rate_hz_s * count / d_sample_rate_hz / 2) / d_sample_rate_hz;
}

// Returns the evidence that the tone is lost, as a log-likelihood ratio. It compares two hypotheses
// for the in-phase component: noise alone, and a faded tone with the amplitude `least`.
double carrier_loop::evidence_of_loss(phasor mean, double count, double noise) const
{
    const double clear = std::sqrt(clear_cn0_hz * noise_power() / d_sample_rate_hz);
    const double least = std::min(d_amplitude, std::max(deepest_dip * d_amplitude, clear));
    // This compares two Gaussian distributions of `mean.real()`, centred on 0 and on `least`. Noise
    // is centred on 0 at any loop bandwidth, because the loop has not yet reacted to these samples.
    return least * (least - 2 * mean.real()) * count / noise;
}

// Detects loss of lock with a cumulative sum (CUSUM) test.
void carrier_loop::watch_lock(phasor mean, size_t count)
{
    const double evidence = evidence_of_loss(mean, count, disturbance());
    d_cusum = std::max(0.0, d_cusum + std::min(evidence, largest_cusum_step));
    if (d_cusum >= cusum_limit) {
        const double recent = std::abs(d_recent);
        const bool turned = recent > 0.4 * d_amplitude && d_recent.real() < 0.5 * recent;
        d_loss = turned ? loss_reason::slipped : loss_reason::blocked;
    }
}

void carrier_loop::add_dump(phasor sum, size_t count)
{
    const double step = cycles_per_sample(count), dump_s = count / d_sample_rate_hz;
    const double relative_step = step - d_nominal_hz / d_sample_rate_hz;
    d_frame_sum += sum;
    d_frame_samples += count;
    d_frame_phase_sum += count * (d_frame_cycles + relative_step * (count - 1) / 2);
    d_in_phase[d_dump] = sum.real();
    d_counts[d_dump++] = count;

    // A fade lowers the phase detector's gain, and the loop becomes unstable at a quarter of its
    // nominal gain. The phase error is therefore divided by a fast estimate of the amplitude.
    const phasor mean = sum / double(count);
    d_recent += 2 * d_natural_rad_s * dump_s * (mean - d_recent);
    const double sudden = std::sqrt(std::norm(mean)) - 3 * std::sqrt(disturbance() / count);
    const double amplitude =
        std::max({std::sqrt(std::norm(d_recent)), sudden, deepest_dip * d_amplitude});
    // When the amplitude drops suddenly, the loop narrows at once instead of at the end of the
    // frame. A phase error far above the jitter indicates a frequency step, and widens the loop
    // temporarily.
    const double dip = std::min(1.0, 2 * amplitude / d_amplitude);
    const double widening =
        std::clamp(std::abs(d_recent.imag()) / d_amplitude / large_error_rad, 1.0, 2.5);
    const double w = std::min(d_natural_rad_s * dip * widening, natural_per_bandwidth * widest_hz),
                 wt = w * dump_s;
    const double error_cycles = mean.imag() / amplitude / two_pi;

    d_cycles += step * count + 2 * wt * error_cycles;
    d_cycles -= std::rint(d_cycles);
    d_frame_cycles += relative_step * count + 2 * wt * error_cycles;
    d_freq_hz += d_rate_hz_s * dump_s + 2 * w * wt * error_cycles;
    d_rate_hz_s += w * w * wt * error_cycles;
    watch_lock(mean, count);
}

frame_measurement carrier_loop::end_frame(double measured_noise_power)
{
    d_noise_power = measured_noise_power;
    const phasor mean = d_frame_sum / d_frame_samples;
    for (size_t k = 0; k < dumps_per_frame; k++)
        d_in_phase[k] = (d_in_phase[k] - mean.real() * d_counts[k]) / std::sqrt(d_counts[k]);
    double scatter = 0;
    for (size_t k = 1; k < dumps_per_frame; k++)
        scatter += square(d_in_phase[k] - d_in_phase[k - 1]) / (dumps_per_frame - 1);
    d_scatter.add(scatter, scatter_memory_frames);
    if (evidence_of_loss(mean, d_frame_samples, noise_power()) > cusum_limit)
        d_loss = loss_reason::blocked;

    const double mean_noise = noise_power() / d_frame_samples;
    const double carrier = std::max(std::norm(mean) - mean_noise, mean_noise);
    const frame_measurement measured{
        d_whole_cycles + (d_frame_phase_sum / d_frame_samples + std::arg(mean) / two_pi),
        (d_frame_cycles - d_frame_start_cycles) * d_sample_rate_hz / d_frame_samples,
        carrier * d_sample_rate_hz / noise_power()};

    // A weak tone's amplitude is averaged over several frames, so that it is known to 10 %.
    const double weight = std::clamp(square(d_amplitude) / mean_noise / 100, 0.1, 1.0);
    d_amplitude += weight * (std::max(mean.real(), 0.0) - d_amplitude);
    retune();

    d_whole_cycles += std::rint(d_frame_cycles);
    d_frame_start_cycles = d_frame_cycles -= std::rint(d_frame_cycles);
    d_frame_sum = d_frame_samples = d_frame_phase_sum = d_dump = 0;
    return measured;
}

} // namespace gr::kaisac
