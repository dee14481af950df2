// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! The loop runs once per dump, and is judged once per frame.
constexpr size_t dumps_per_frame = 64;

//! What a loop measured over one frame, against the nominal tone and in the baseband's sense.
struct frame_measurement {
    double phase_cycles; //!< the mean over the frame's samples
    double offset_hz;
    double cn0_hz;
};

/*!
 * A third-order phase-locked loop that takes one mixed-down sum, a dump, at a time.
 *
 * A frame's phase is the oscillator's mean phase plus the angle of the summed residual, so the
 * loop's own error drops out. Its bandwidth therefore costs no accuracy, and is kept as wide as
 * the C/N0 allows.
 */
class carrier_loop
{
public:
    carrier_loop(double sample_rate_hz, double fixed_bandwidth_hz);
    //! It acts from the next frame. 0 lets the bandwidth follow the C/N0.
    void set_bandwidth(double fixed_bandwidth_hz) { d_fixed_bandwidth_hz = fixed_bandwidth_hz; }
    void start(const line& found, double nominal_hz);

    //! The oscillator for the next dump: its phase at the first sample, and its step.
    double cycles() const { return d_cycles; }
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
    double d_cycles = 0, d_freq_hz = 0, d_rate_hz_s = 0;

    // The phase against the nominal tone, split so that months of it add up without rounding.
    double d_whole_cycles = 0, d_frame_cycles = 0, d_frame_start_cycles = 0;

    double d_amplitude = 0;
    phasor d_recent;          // the mixed-down tone over the loop's response time
    double d_noise_power = 0; // per sample
    running_mean d_scatter;
    double d_doubt = 0;
    loss_reason d_loss = loss_reason::none;

    phasor d_frame_sum;
    double d_frame_samples = 0, d_frame_phase_sum = 0;
    size_t d_dump = 0;
    std::array<double, dumps_per_frame> d_in_phase{}, d_counts{};
};

} // namespace gr::kaisac
