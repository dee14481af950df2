// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_lines.h"
#include "line_score.h"

namespace gr::kaisac
{

/*!
 * Decides which of one tone's lines is followed, and whether it is trusted to be the beacon.
 *
 * It follows the line with the best score, and knows nothing of samples.
 */
class line_choice
{
public:
    struct verdict {
        std::optional<line> take; //!< to be followed from now on
        std::optional<line> own;  //!< the line that is followed already, as it was heard
        bool drop = false;        //!< the followed line's score is now too low
    };

    explicit line_choice(double own_band_hz) : d_lines(own_band_hz) {}

    verdict choose(const survey_result& heard);
    //! Takes the followed line as it was measured.
    void follow(double time_s, const line& measured) { d_lines.add_followed(time_s, measured); }
    //! Says that a line in the followed one's band is not always there, as a keyed tone is not.
    void forget(int number) { d_lines.remove(number); }
    //! Says that the followed line cannot be heard any more.
    void lose();
    //! Starts anew, since every line has moved.
    void retune();

    void add_spur(double freq_hz) { d_lines.add_spur(freq_hz); }

    const known_lines& lines() const { return d_lines; }
    //! The followed line's number, from 1; 0 before the first.
    int number() const { return d_number; }
    bool trusted() const { return d_following && d_trusted; }
    //! How far under its own best it was when taken; NaN if it stands in for the one before.
    double taken_in_fade_db() const { return d_taken_in_fade_db; }
    //! The frequency of a strong line that may be the beacon and does not drive the link, or NaN.
    double unused_hz() const { return d_unused_hz; }

private:
    const known_line* best(double time_s) const;
    bool follows_sideband(const std::vector<line>& heard) const;
    line take(const known_line& chosen);
    double find_unused() const;
    void start_anew();

    known_lines d_lines;
    bool d_following = false, d_trusted = false;
    int d_number = 0, d_beacon = 0;
    double d_trusted_since_s = unknown, d_taken_in_fade_db = unknown, d_unused_hz = unknown;
};

} // namespace gr::kaisac
