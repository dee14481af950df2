// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "level_meter.h"
#include "line_follower.h"

#include <gnuradio/kaisac/tracker_config.h>

namespace gr::kaisac
{

/*!
 * Divides one tone's samples into frames of up to 0.1 s. Each frame is divided into dumps, which
 * are the integration intervals of the carrier loop. Each dump is divided into pieces, which the
 * mixer processes in one call. Both tones use the same time axis.
 *
 * The boundaries depend only on the sample count, so the results are bit-identical however the
 * samples are split into buffers.
 */
class tone_channel
{
public:
    tone_channel(const tracker_config& config, size_t tone, double frame_s);

    //! Consumes samples up to the end of the frame, and returns the number consumed.
    size_t feed(const void* samples, size_t count);
    bool frame_done() const { return d_dump == dumps_per_frame; }

    //! Ends the current frame and starts frame `next`. The returned phase and frequency offset are
    //! corrected for spectral inversion.
    std::optional<line_frame> end_frame(int64_t next);

    //! Returns the time at which the next sample is expected, on the time axis that both tones
    //! share.
    double next_sample_s() const;
    //! Resumes after a gap. `time_s` is the actual time of the next sample.
    void resume_at(double time_s);
    double missing_s() const { return d_missing / d_sample_rate_hz; }
    //! Sets the radio's centre frequency, and returns whether it has changed.
    bool set_center(double center_hz);

    //! Returns whether any NaN or huge samples have been replaced by zeros since the last call.
    bool take_bad_samples();
    //! Returns the clipping statistics since the last call. They cover the first samples of each
    //! frame.
    level_meter take_levels();

    void reserve_snapshot(int64_t frames)
    {
        d_snapshot.reserve(frames * d_frame_s * d_sample_rate_hz + 1);
    }
    void start_snapshot();
    //! Returns the samples since start_snapshot(), or none if a gap or a retune has occurred since
    //! then.
    const std::vector<sample>& take_snapshot();

    const tone_config& tone() const { return d_tone; }
    //! Returns -1 if the spectrum is inverted, and 1 otherwise.
    double sense() const { return d_tone.inverted ? -1 : 1; }
    //! Returns the baseband frequency at which the configuration places the tone. It does not
    //! include Doppler shift.
    double nominal_hz() const;

    //! Tracks this tone. Its start() and revise() may be called only between frames.
    line_follower follower;

private:
    int64_t dump_start(size_t dump) const;
    template <typename Sample>
    void take(const Sample* samples, size_t count);
    template <typename Sample>
    void record(const Sample* samples, size_t count);
    template <typename Sample>
    void mix_piece(const Sample* piece, size_t count);
    void skip_samples(int64_t count);
    void skip_missing();
    void drop(loss_reason reason);
    void put_on_shared_axis(line_frame& measured);

    tone_config d_tone;
    double d_sample_rate_hz, d_frame_s;
    bool d_short_input;

    int64_t d_frame = 0;    // The number of the current frame.
    int64_t d_position = 0; // The index of the next sample on the time axis that both tones share.
    int64_t d_missing = 0;  // The number of samples of a gap that remain to be skipped.
    int64_t d_dump_first = 0, d_dump_end = 0;
    size_t d_dump = 0;
    // The offset of this channel's sampling instants from the time axis that both tones share.
    double d_skew_s = 0;

    // Collects the samples for one call of the mixer, if they arrive in more than one buffer.
    volk::vector<sample> d_piece;
    size_t d_piece_fill = 0;
    // The phase in the previous frame (of up to 0.1 s), and the frequency given by the phase change
    // between that frame and the one before it.
    double d_last_cycles = unknown, d_last_step_hz = unknown;

    level_meter d_levels;
    bool d_recording = false, d_bad_samples = false;
    // The samples recorded for the next spectrum search. The buffer is reused to avoid allocations.
    std::vector<sample> d_snapshot;
    size_t d_recorded = 0;
};

} // namespace gr::kaisac
