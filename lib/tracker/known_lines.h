// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_line.h"

#include <optional>

namespace gr::kaisac
{

//! Matches the detections of each spectrum search to the signals found earlier, so that each signal
//! keeps its identity as it drifts.
class known_lines
{
public:
    explicit known_lines(double own_band_hz) : d_own_band_hz(own_band_hz) {}

    //! Adds the detections of one search. If a signal is being tracked (`following`) and the search
    //! detected it, returns that detection.
    std::optional<line> add_survey(double time_s, std::vector<line> detected, bool following);
    //! Adds the line_follower's measurement of the tracked signal.
    void add_followed(double time_s, const line& measured);

    //! Adds a carrier that an earlier run of the program stored as a spur.
    void add_spur(double freq_hz);

    double own_band_hz() const { return d_own_band_hz; }

    void remove(int number);
    known_line* find(int number);
    //! Returns the signal that is being tracked, or the one that was tracked last.
    known_line* followed() { return find(d_followed); }
    const known_line* followed() const { return const_cast<known_lines*>(this)->followed(); }
    void set_followed(int number) { d_followed = number; }
    //! Keeps the signal with ID `number` in the list, however long it goes undetected.
    void keep(int number) { d_kept = number; }

    //! Returns the other carriers that can be assumed to be present at this time.
    std::vector<neighbour> neighbours(double time_s) const;
    //! Returns whether a new signal in the tracked signal's band needs more searches to be
    //! confirmed.
    bool has_unconfirmed_neighbour() const;

    std::vector<known_line> all;

private:
    bool in_own_band(double freq_hz) const;
    double least_own_power() const;
    bool is_alone(const known_line& known, const line& detected, double time_s) const;
    bool is_masked(const known_line& known, double time_s) const;
    void add_detection(known_line& known, const line& detected, double time_s) const;
    bool claim_carrier(known_line& known, double time_s, std::vector<line>& detected) const;
    //! Matches a known signal to the nearest suitable detection, which is removed from `detected`.
    bool claim(known_line& known, double time_s, std::vector<line>& detected) const;
    //! Removes from `detected` all detections that belong to the tracked signal, and returns the
    //! first of them.
    std::optional<line> claim_own(std::vector<line>& detected) const;
    void forget(double time_s);

    double d_own_band_hz;
    bool d_following = false;
    int d_followed = 0; // The ID of the tracked signal.
    int d_kept = 0;     // The ID of the last trusted beacon, which stays listed if it disappears.
    int d_count = 0;    // The last ID that was assigned.
};

} // namespace gr::kaisac
