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

//! Searches the whole band at intervals, and tells each tone's line_follower which signal to track.
class surveyor
{
public:
    surveyor(const tracker_config& config, double frame_s, std::deque<tone_channel>& channels);

    //! Must be called between frames, with the number of the next frame. Returns whether a search
    //! has just finished.
    bool between_frames(int64_t frame, double utc_s);
    //! Records a tone's measurements from the frame before `frame`.
    void note(size_t tone, int64_t frame, const std::optional<line_frame>& measured);

    line_choice& choice(size_t tone) { return d_choices[tone]; }
    const std::vector<band_view>& views() const { return d_views; }
    //! Returns true if the two tracked signals cannot be the beacon's two tones, because their
    //! frequency spacing is wrong. It is always false if the tones are on separate inputs.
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
    //! Returns how long to wait between the last search and the next one.
    double pause_s(int64_t frame);

    const tracker_config& d_config;
    double d_frame_s;
    std::deque<tone_channel>& d_channels;
    line_search d_search;
    std::vector<line_choice> d_choices;
    std::vector<band_view> d_views;
    // For each tone, the number of searches that found a narrow filter, minus those that did not.
    std::vector<int64_t> d_filter_votes;
    // The frame at which the recording of samples for the next search ends.
    int64_t d_snapshot_end = 0;
    int64_t d_last_survey = 0; // The frame of the last search.
    int64_t d_last_locked = 0; // The last frame with all tones locked.
    // The last frame in which every tracked signal was trusted to be the beacon.
    int64_t d_last_trusted = 0;
    int64_t d_last_taken = 0; // The frame at which a signal was last chosen.
};

} // namespace gr::kaisac
