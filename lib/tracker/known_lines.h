// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"

#include <gnuradio/kaisac/epoch.h>

#include <optional>

namespace gr::kaisac
{

//! A line's history.
struct known_line {
    int number;
    line last;
    double first_s, heard_s;
    int hearings = 0;           //!< surveys that heard it
    int streak = 0, misses = 0; //!< the latest surveys in a row that did, or did not
    bool passed_over = false;   //!< it was heard beside the beacon
    bool local = false;         //!< it was heard while the satellite was under the horizon
    bool recalled = false;      //!< an earlier run passed it over
    double followed_s = 0;

    running_mean level_db{};
    double best_db = -INFINITY, worst_db = INFINITY;
    bool keyed = false; //!< its level has jumped, as weather does not make it

    // Its power in the surveys, which a neighbour's skirts do not move as they do its C/N0.
    running_mean power_db{};
    double most_power_db = -INFINITY, least_power_db = INFINITY;

    //! How far its level has wandered. Rain fades what comes through the sky, and no spur.
    double swing_db() const { return std::max(best_db - worst_db, 0.0); }
    bool established() const { return hearings >= 3 || recalled; }
    void add_level(double cn0_hz, double step_s);
};

//! Keeps each line's identity from one survey to the next, however it drifts.
class known_lines
{
public:
    explicit known_lines(double own_band_hz) : d_own_band_hz(own_band_hz) {}

    //! Returns the followed line as it was heard, if it is `following` and was.
    std::optional<line> add_survey(double time_s, std::vector<line> heard, bool following);

    //! Adds a steady line that an earlier run passed over.
    void add_spur(double freq_hz);

    known_line* beacon() { return find(d_beacon); }
    const known_line* beacon() const { return const_cast<known_lines*>(this)->beacon(); }
    void set_beacon(int number) { d_beacon = number; }

    //! The other steady lines that can be relied on to be there now.
    std::vector<line> neighbours() const;
    //! Whether a line in the beacon's band awaits more surveys before it counts as such.
    bool neighbour_in_doubt() const;

    std::vector<known_line> all;

private:
    known_line* find(int number);
    bool in_own_band(double freq_hz) const;
    bool claim(known_line& known, double time_s, std::vector<line>& heard) const;
    std::optional<line> claim_own(std::vector<line>& heard) const;
    void forget(double time_s);

    double d_own_band_hz;
    int d_beacon = 0, d_count = 0;
};

} // namespace gr::kaisac
