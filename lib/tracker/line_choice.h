// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_lines.h"
#include "line_score.h"

namespace gr::kaisac
{

/*!
 * Decides which signal is tracked for one tone, and whether that signal is trusted to be the
 * beacon.
 *
 * Each signal has a score for how likely it is to be the beacon (line_score.h), and the highest
 * score is chosen. This class uses only the results of searches and measurements, and never sees
 * samples.
 */
class line_choice
{
public:
    struct verdict {
        std::optional<line> take; // The signal to start tracking, if there is a new choice.
        std::optional<line> own;  // The tracked signal, if the latest spectrum search detected it.
        bool drop = false;        // Whether tracking of the current signal must stop.
    };

    explicit line_choice(double own_band_hz) : d_lines(own_band_hz) {}

    verdict choose(const survey_result& detected);
    //! Adds a measurement of the tracked signal.
    void follow(double time_s, const line& measured) { d_lines.add_followed(time_s, measured); }
    //! Forgets the known signal with this ID. It is called when a carrier near the tracked signal
    //! vanishes, because that carrier may only have been part of the beacon's modulation.
    void forget(int number) { d_lines.remove(number); }
    //! Records that the tracked signal has been lost.
    void lose();
    //! Forgets all signals, because retuning the radio has moved them.
    void retune();

    void add_spur(double freq_hz) { d_lines.add_spur(freq_hz); }

    const known_lines& lines() const { return d_lines; }
    //! Returns the tracked signal's ID, counted from 1, or 0 before any signal has been chosen.
    int number() const { return d_number; }
    bool trusted() const { return d_following && d_trusted; }
    //! A signal may be chosen during a fade. Returns how far the tracked signal's C/N0 was then
    //! below the highest value that earlier searches had measured. The caller uses this to set a
    //! new clear-sky level. NaN means that the old clear-sky level still applies, as when the
    //! beacon has only changed frequency or the satellite has switched to its spare beacon.
    double taken_in_fade_db() const { return d_taken_in_fade_db; }
    //! Returns the frequency of a strong signal that may be the beacon, but is either not tracked
    //! or not trusted. Returns NaN if there is none.
    double unused_hz() const { return d_unused_hz; }

private:
    const known_line* best(double time_s) const;
    bool follows_sideband(const std::vector<line>& detected) const;
    line take(const known_line& chosen);
    double find_unused() const;
    void start_anew();

    known_lines d_lines;
    bool d_following = false, d_trusted = false;
    int d_number = 0; // The ID of the tracked signal.
    int d_beacon = 0; // The ID of the last signal trusted to be the beacon, or 0.
    double d_trusted_since_s = unknown, d_taken_in_fade_db = unknown, d_unused_hz = unknown;
};

} // namespace gr::kaisac
