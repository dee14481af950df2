// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band_meter.h"
#include "carrier_loop.h"
#include "mixer.h"

#include <optional>

namespace gr::kaisac
{

//! The measurements of the tracked signal in one frame. The phase or the C/N0 may be NaN.
struct line_frame : frame_measurement {
    //! Whether the loop was locked in both this frame and the previous one, so that the phase is
    //! continuous between them.
    bool locked;
    //! The C/N0 of the sidebands. The sum of this and the carrier's C/N0 stays constant when the
    //! modulation is switched on or off.
    double sidebands_cn0_hz = 0;
};

/*!
 * Tracks one signal. The level comes from a phase-locked loop while the loop is locked, and
 * otherwise from the total power in the signal's band.
 *
 * Both methods share one mixer and one noise estimate, and the band is measured in every frame. The
 * level therefore continues without a gap or a step when phase lock is lost or regained.
 */
class line_follower
{
public:
    line_follower(double sample_rate_hz, double frame_s, double loop_bandwidth_hz);

    //! Starts tracking `found`. `crowded` says that the input holds other strong signals, and
    //! `usable` is the part of the spectrum that may be measured.
    void start(const line& found, double nominal_hz, bool crowded, const passband& usable);
    //! Updates the tracking after each new spectrum search. `own` is the tracked signal, if the
    //! search detected it, and `others` are the neighbouring carriers.
    void revise(const std::optional<line>& own,
                std::vector<neighbour> others,
                bool crowded,
                const passband& usable);
    void stop(loss_reason reason);
    void set_loop_bandwidth(double bandwidth_hz) { d_loop.set_bandwidth(bandwidth_hz); }

    bool following() const { return d_following; }
    bool locked() const { return d_locked; }
    double freq_hz() const { return d_locked ? d_loop.freq_hz() : d_freq_hz; }
    double rate_hz_s() const { return d_rate_hz_s; }
    double noise_power() const { return d_band.noise_power(); }
    //! Returns the reason for the latest loss of lock. Each loss is returned only once.
    loss_reason take_loss();
    //! Returns the ID of a neighbouring carrier that was missing in the last frame, or 0.
    int absent_neighbour() const { return d_absent; }

    //! Returns the largest number of samples that the next call of mix() may take.
    size_t longest_piece() const;
    //! Mixes down `count` samples. They start `done` samples into the loop's current integration
    //! interval, which is `dump_size` samples long. Returns false if they contain NaN or huge
    //! values.
    template <typename Sample>
    bool mix(const Sample* piece, size_t count, size_t done, size_t dump_size);
    void end_dump(size_t dump_size);
    std::optional<line_frame> end_frame();

private:
    void lock(const line& found);
    void unlock(loss_reason reason);
    //! Raises the sample rate of `d_band`, so that its spectrum covers a modulated signal, the
    //! sidebands and any strong neighbouring signals.
    void refine_band();
    void learn_sidebands(const line& detected);
    double free_cycles_per_sample(size_t count) const;
    std::optional<line_frame> end_locked_frame(double noise_power);
    bool band_holds_tracked_line(const band_reading& band);
    //! Returns the strongest other carrier that is too close to `freq_hz` to be resolved.
    std::optional<neighbour> find_crossing(double freq_hz) const;
    double least_cn0_hz(const band_reading& band, const neighbour& other, double freq_hz) const;
    void steer(const band_reading& band);

    double d_sample_rate_hz, d_frame_s, d_nominal_hz = 0;
    passband d_usable;
    int d_absent = 0; // The ID of a neighbouring carrier that was missing in the last frame, or 0.
    bool d_crowded = false;
    mixer d_mixer;
    carrier_loop d_loop;
    band_meter d_band;
    std::vector<neighbour> d_others;
    std::vector<double> d_sidebands_hz;
    phasor d_dump_sum; // The sum of the mixed-down samples since the last loop update.
    // The band meter needs samples without the loop's phase corrections, so it has a free-running
    // oscillator of its own. This phasor rotates the mixer's output to that oscillator's phase.
    phasor d_to_free;

    // The state of the free-running oscillator. It is corrected only between frames, and keeps
    // running when the loop is unlocked.
    double d_cycles = 0, d_freq_hz = 0, d_rate_hz_s = 0;

    bool d_following = false;
    bool d_locked = false;
    bool d_confirmed = false; // Whether the lock has lasted for one measurement interval (frame).
    // Whether the loop has held lock for long enough to show that the signal is a coherent carrier.
    // It is not updated while another carrier is too close to be resolved.
    bool d_is_carrier = false;
    loss_reason d_loss = loss_reason::none;
    int64_t d_frames = 0;        // Frames since tracking started.
    int64_t d_locked_frames = 0; // Frames since the loop locked.
    // The number of frames in which the signal was found by its power alone, without phase lock.
    // Locking to a pure carrier resets the count.
    int64_t d_band_frames = 0;
    int64_t d_empty_frames = 0;   // Consecutive frames with no signal in the band.
    running_mean d_locked_cn0_hz; // The mean C/N0 of the carrier alone.
    running_mean d_level_hz;      // The mean C/N0 of the whole signal, including sidebands.
    double d_last_offset_hz = unknown;

    // The highest C/N0 measured while the signal was spread or modulated, or 0 for a pure carrier.
    // In a fade, noise can hide the spread power. The signal is therefore reclassified as a pure
    // carrier only while its C/N0 exceeds half of this value.
    double d_wide_cn0_hz = 0;
    int d_pure_surveys = 0;   // Consecutive searches that found no spread power around the carrier.
    int d_steady_surveys = 0; // Consecutive searches that found a carrier to lock to.
    int d_surveys_for_lock = 1; // The value that `d_steady_surveys` must reach before locking.
    double d_cn0_hz = 0;        // The last frame's C/N0, or 0 if it could not be measured.
};

//! Returns whether a sum of `count` samples is valid: not NaN, and not so large that the samples
//! would cause an overflow in the spectrum search.
inline bool usable(phasor sum, size_t count = 1) { return std::norm(sum) < square(1e12 * count); }

} // namespace gr::kaisac
