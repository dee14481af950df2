// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! A dump is one integrate-and-dump sum of mixed-down samples. The loop is updated once per dump,
//! and its measurements are output once per frame.
constexpr size_t dumps_per_frame = 64;

//! The loop's measurements over one frame. Phase and frequency are relative to the nominal tone,
//! and are not yet corrected for spectral inversion.
struct frame_measurement {
    double phase_cycles; //!< The mean phase over the frame's samples.
    double offset_hz;
    double cn0_hz;
};

/*!
 * A third-order phase-locked loop that is updated with integrate-and-dump sums. It reports one
 * measurement per frame, which is up to 0.1 s of samples.
 *
 * The reported phase is the oscillator's mean phase plus the mean phase error, so the loop's
 * tracking error cancels. A wide loop therefore costs no accuracy, and it follows changes of
 * frequency better. The loop is narrowed at low C/N0, where noise would otherwise break the lock.
 */
class carrier_loop
{
public:
    carrier_loop(double sample_rate_hz, double fixed_bandwidth_hz);
    //! Sets the bandwidth for the following frames. With 0, the bandwidth adapts to the C/N0.
    void set_bandwidth(double fixed_bandwidth_hz) { d_fixed_bandwidth_hz = fixed_bandwidth_hz; }
    void start(const line& found, double nominal_hz);

    //! Returns the oscillator's phase at the first sample of the next dump (integration interval).
    double cycles() const { return d_cycles; }
    //! Returns the oscillator's phase step per sample during the next dump, of `count` samples.
    double cycles_per_sample(size_t count) const;

    void add_dump(phasor sum, size_t count);
    frame_measurement end_frame(double measured_noise_power);

    loss_reason loss() const { return d_loss; }
    double freq_hz() const { return d_freq_hz; }

private:
    void retune();
    double evidence_of_loss(phasor mean, double count, double noise) const;
    void watch_lock(phasor mean, size_t count);
    double noise_power() const;
    double disturbance() const;

    double d_sample_rate_hz, d_fixed_bandwidth_hz;
    double d_nominal_hz = 0, d_natural_rad_s = 0;
    // The oscillator's phase, frequency and frequency rate.
    double d_cycles = 0, d_freq_hz = 0, d_rate_hz_s = 0;

    // The oscillator's phase relative to the nominal tone is `d_whole_cycles` + `d_frame_cycles`.
    // Whole cycles move into the first term after each frame, so that no precision is lost over
    // months. `d_frame_start_cycles` is the value of `d_frame_cycles` at the start of the frame.
    double d_whole_cycles = 0, d_frame_cycles = 0, d_frame_start_cycles = 0;

    double d_amplitude = 0;
    phasor d_recent;          // The mixed-down tone, averaged over the loop's response time.
    double d_noise_power = 0; // The noise power per sample, as measured in the spectrum.
    // A second estimate of the noise power per sample, which includes spurs and impulses. It comes
    // from the differences between successive integrate-and-dump sums.
    running_mean d_scatter;
    double d_cusum = 0; // The cumulative sum (CUSUM) of the evidence that lock has been lost.
    loss_reason d_loss = loss_reason::none;

    phasor d_frame_sum;
    double d_frame_samples = 0, d_frame_phase_sum = 0;
    size_t d_dump = 0; // The index of the next dump in the frame.
    // The in-phase sum and the sample count of each dump in the frame.
    std::array<double, dumps_per_frame> d_in_phase{}, d_counts{};
};

} // namespace gr::kaisac
