// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "level_meter.h"
#include "line_follower.h"

#include <gnuradio/kaisac/tracker_config.h>

namespace gr::kaisac
{

/*!
 * One tone's samples, cut into frames, dumps and pieces on a time axis that both tones share.
 *
 * The cuts depend on the sample count alone, so the way that samples arrive changes no bit of
 * the result.
 */
class tone_channel
{
public:
    tone_channel(const tracker_config& config, size_t tone, double frame_s);

    //! Takes samples up to the end of the frame, and returns how many it took.
    size_t feed(const void* samples, size_t count);
    bool frame_done() const { return d_dump == dumps_per_frame; }

    //! Closes the frame and opens frame `next`. Phase and offset are in the sky's sense.
    std::optional<line_frame> end_frame(int64_t next);

    //! Seconds on the shared axis at which the next sample is expected.
    double next_sample_s() const;
    //! Says that the next sample comes at this time, which is not the expected one.
    void resume_at(double time_s);
    double missing_s() const { return d_missing / d_sample_rate_hz; }
    //! Returns whether that is another centre than before.
    bool set_center(double center_hz);

    //! Whether samples that were not numbers have been taken as zeros since the last call.
    bool take_bad_samples();
    //! The levels of the first samples of each frame since the last call.
    level_meter take_levels();

    void reserve_snapshot(int64_t frames)
    {
        d_snapshot.reserve(frames * d_frame_s * d_sample_rate_hz + 1);
    }
    void start_snapshot();
    //! The samples since start_snapshot(); none if a gap or a retune came between.
    const std::vector<sample>& take_snapshot();

    const tone_config& tone() const { return d_tone; }
    double sense() const { return d_tone.inverted ? -1 : 1; }
    //! Where the tone would be in the baseband with no Doppler.
    double nominal_hz() const;

    //! To be started and revised only between frames.
    line_follower follower;

private:
    int64_t dump_start(size_t dump) const;
    template <typename Sample>
    void take(const Sample* samples, size_t count);
    template <typename Sample>
    void record(const Sample* samples, size_t count);
    template <typename Sample>
    void mix_piece(const Sample* piece, size_t count);
    void pass_over(int64_t count);
    void pass_missing();
    void drop(loss_reason reason);
    void put_on_shared_axis(line_frame& measured);

    tone_config d_tone;
    double d_sample_rate_hz, d_frame_s;
    bool d_short_input;

    int64_t d_frame = 0, d_position = 0, d_missing = 0;
    int64_t d_dump_first = 0, d_dump_end = 0;
    size_t d_dump = 0;
    double d_skew_s = 0; // of this channel's samples against the shared axis

    volk::vector<sample> d_piece;
    size_t d_piece_fill = 0;
    double d_last_cycles = unknown, d_last_step_hz = unknown;

    level_meter d_levels;
    bool d_recording = false, d_bad_samples = false;
    std::vector<sample> d_snapshot; // keeps its size, so that no search pays for new memory
    size_t d_recorded = 0;
};

} // namespace gr::kaisac
