// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "surveyor.h"
#include "time_stamp.h"

namespace gr::kaisac
{

/*!
 * Turns the samples of one or two tones into epochs.
 *
 * Each epoch is divided into frames of at most 0.1 s. Both tones finish a frame before either
 * starts the next.
 */
class tracker
{
public:
    explicit tracker(const tracker_config& config);
    tracker(const tracker&) = delete;

    //! Sets time zero. Call it before feeding any samples, with the earliest time stamp of all
    //! inputs.
    void set_origin(time_stamp origin);
    //! Sets the time of an input's next sample. A difference of up to `uncertainty_samples` from
    //! the expected time is not treated as a gap.
    void set_time(size_t input, time_stamp stamp, double uncertainty_samples);
    //! Reports that an unknown number of samples may be missing before an input's next sample.
    void interrupt(size_t input);
    void set_center(size_t input, double center_hz);
    //! Applies a new search range, largest Doppler rate, loop bandwidth and `trust_center`. The
    //! other fields of `config` are ignored.
    void configure(const tracker_config& config);
    void add_spur(size_t tone, double freq_hz);

    bool wants(size_t input) const { return !d_channels[input].frame_done(); }
    size_t feed(size_t input, const void* samples, size_t count);

    //! Returns the next epoch, or nothing if an input needs more samples first.
    std::optional<epoch> next();

    //! Returns whether any input was clipping at full scale during the last second.
    bool clipping() const { return d_clipping; }

    //! Returns the results of the latest spectrum search, or null if they have already been
    //! returned.
    const std::vector<band_view>* take_views();

private:
    template <typename Action>
    void for_input(size_t input, Action action);
    void end_frame();
    double utc_s(double time_s) const;
    epoch end_epoch();

    struct epoch_sum {
        int locked_frames = 0;
        double phase_cycles = 0, offset_hz = 0, cn0_hz = 0, noise_power = 0;
    };

    tracker_config d_config;
    int d_frames_per_epoch;
    double d_frame_s;
    std::deque<tone_channel> d_channels;
    surveyor d_surveyor;

    std::array<std::optional<time_stamp>, 2> d_origins;
    int64_t d_frame = 0;
    std::array<epoch_sum, 2> d_sums;
    // The first noise power measured, to which epoch::noise_db is relative.
    double d_first_noise_power = unknown;
    bool d_was_locked = false;
    int64_t d_arcs = 0;
    bool d_surveyed = false, d_clipping = false;
};

} // namespace gr::kaisac
