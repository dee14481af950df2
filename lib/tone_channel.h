// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "carrier_loop.h"
#include "mixer.h"

#include <gnuradio/kaisac/tracker_config.h>

#include <optional>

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
    std::optional<frame_measurement> end_frame(int64_t next);

    //! Seconds on the shared axis at which the next sample is expected.
    double next_sample_s() const;
    //! Says that the next sample comes at this time, which is not the expected one.
    void resume_at(double time_s);
    double missing_s() const { return d_missing / d_sample_rate_hz; }
    void set_center(double center_hz);

    void follow(const line& found);
    void drop(loss_reason reason);
    bool following() const { return d_following; }
    //! Why phase ended, once for each time that it did.
    loss_reason take_loss();
    //! Whether samples that were not numbers have been taken as zeros since the last call.
    bool take_bad_samples();

    void start_snapshot();
    //! The samples since start_snapshot(); none if a gap or a retune came between.
    std::vector<sample> take_snapshot();

    const tone_config& tone() const { return d_tone; }
    double sense() const { return d_tone.inverted ? -1 : 1; }
    //! Where the tone would be in the baseband with no Doppler.
    double nominal_hz() const;
    double freq_hz() const { return d_loop.freq_hz(); }

private:
    int64_t dump_start(size_t dump) const;
    void convert(const void* samples, size_t count, sample* out) const;
    void mix_piece(const sample* piece, size_t count);
    void pass_over(int64_t count);
    void pass_missing();
    double offset_hz(const frame_measurement& measured);

    tone_config d_tone;
    double d_sample_rate_hz, d_frame_s;
    bool d_short_input;
    mixer d_mixer;
    carrier_loop d_loop;

    int64_t d_frame = 0, d_position = 0, d_missing = 0;
    int64_t d_dump_first = 0, d_dump_end = 0;
    size_t d_dump = 0;
    double d_skew_s = 0; // of this channel's samples against the shared axis

    volk::vector<sample> d_piece;
    size_t d_piece_fill = 0;
    phasor d_dump_sum;
    double d_last_cycles = unknown, d_last_step_hz = unknown, d_first_rate_hz_s = 0;

    bool d_following = false, d_confirmed = false, d_recording = false, d_bad_samples = false;
    loss_reason d_loss = loss_reason::none;
    std::vector<sample> d_snapshot;
};

} // namespace gr::kaisac
