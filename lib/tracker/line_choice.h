// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_lines.h"

namespace gr::kaisac
{

/*!
 * Decides which of one tone's lines is the beacon. It knows nothing of samples.
 *
 *     searching --the strongest line--> following --it sank first--> faded
 *                                           |     --it went at once--> vanished
 *     faded, vanished --it is back, or another line has waited long enough--> following
 *
 * A line that was heard beside the beacon is passed over. It takes the beacon's place only with
 * evidence, or after a wait that grows with the evidence against it.
 */
class line_choice
{
public:
    enum class state { searching, following, faded, vanished };

    struct survey {
        double time_s;
        std::vector<line> lines;
        double nominal_hz;
        //! The line that the other tone shows to come from the same satellite.
        std::optional<double> paired_hz{};
        bool visible = true; //!< false while the satellite is under the horizon
    };

    struct verdict {
        std::optional<line> take; //!< to be followed from now on
        std::optional<line> own;  //!< the line that is followed already, as it was heard
    };

    explicit line_choice(double own_band_hz) : d_lines(own_band_hz) {}

    verdict choose(const survey& heard);
    //! Says where the followed line is, and its level.
    void follow(double time_s, double freq_hz, double rate_hz_s, double cn0_hz, bool locked);
    //! Says that the followed line cannot be heard any more.
    void lose();
    //! Starts anew, since every line has moved.
    void retune();

    void add_spur(double freq_hz) { d_lines.add_spur(freq_hz); }

    state now() const { return d_state; }
    const known_lines& lines() const { return d_lines; }
    //! The beacon's number, from 1; 0 before the first.
    int number() const { return d_number; }
    //! How far under its own best it was when taken; NaN if it stands in for the one before.
    double taken_in_fade_db() const { return d_taken_in_fade_db; }

private:
    const known_line* first_choice() const;
    const known_line* challenger(const survey& heard) const;
    const known_line* successor(const survey& heard) const;
    double wait_s(const known_line& other, double nominal_hz) const;
    line take(const known_line& chosen);

    known_lines d_lines;
    state d_state = state::searching;
    int d_number = 0;
    double d_taken_in_fade_db = unknown;
};

} // namespace gr::kaisac
