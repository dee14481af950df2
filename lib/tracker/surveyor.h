// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line_choice.h"
#include "line_pair.h"
#include "line_search.h"
#include "tone_channel.h"

#include <gnuradio/kaisac/band_view.h>

#include <deque>

namespace gr::kaisac
{

//! Looks over the whole band now and then, and tells each tone's follower which line to follow.
class surveyor
{
public:
    surveyor(const tracker_config& config, double frame_s, std::deque<tone_channel>& channels);

    //! Call it between frames, with the number of the next. Returns whether a survey has ended.
    bool between_frames(int64_t frame, double utc_s);
    //! Takes what a tone's follower gave for the frame before this one.
    void note(size_t tone, int64_t frame, const std::optional<line_frame>& measured);

    line_choice& choice(size_t tone) { return d_choices[tone]; }
    const std::vector<band_view>& views() const { return d_views; }
    //! Whether two lines in one input are followed that are not as far apart as the tones are.
    bool unrelated() const;

private:
    struct findings {
        std::vector<line> lines;
        bool searched = false, crowded = false;
        passband usable{};
    };

    line_pair pair() const;
    bool paired() const;
    bool eligible(size_t tone, const line& found, const std::vector<sample>& snapshot) const;
    findings search(size_t tone);
    void survey(double time_s, double utc_s);
    void view_spectrum(size_t tone);
    void view_lines(size_t tone, double time_s);
    double pause_s(int64_t frame);

    const tracker_config& d_config;
    double d_frame_s;
    std::deque<tone_channel>& d_channels;
    line_search d_search;
    std::vector<line_choice> d_choices;
    std::vector<band_view> d_views;
    int64_t d_snapshot_end = 0, d_last_survey = 0, d_last_locked = 0, d_last_trusted = 0,
            d_last_taken = 0;
};

} // namespace gr::kaisac
