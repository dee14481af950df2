// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_line.h"

#include <optional>

namespace gr::kaisac
{

//! Keeps each line's identity from one survey to the next, however it drifts.
class known_lines
{
public:
    explicit known_lines(double own_band_hz) : d_own_band_hz(own_band_hz) {}

    //! Returns the followed line as it was heard, if it is `following` and was.
    std::optional<line> add_survey(double time_s, std::vector<line> heard, bool following);
    //! Takes the followed line as its follower measured it.
    void add_followed(double time_s, const line& measured);

    //! Adds a steady line that an earlier run took for a spur.
    void add_spur(double freq_hz);

    double own_band_hz() const { return d_own_band_hz; }

    void remove(int number);
    known_line* find(int number);
    //! The line that is followed, or was last.
    known_line* followed() { return find(d_followed); }
    const known_line* followed() const { return const_cast<known_lines*>(this)->followed(); }
    void set_followed(int number) { d_followed = number; }
    //! This line is not forgotten, however long it is silent.
    void keep(int number) { d_kept = number; }

    //! The other steady lines that can be relied on to be there now.
    std::vector<neighbour> neighbours(double time_s) const;
    //! Whether a line in the followed one's band awaits more surveys before it counts as such.
    bool neighbour_in_doubt() const;

    std::vector<known_line> all;

private:
    bool in_own_band(double freq_hz) const;
    double least_own_power() const;
    bool is_alone(const known_line& known, const line& heard, double time_s) const;
    bool is_masked(const known_line& known, double time_s) const;
    void hear(known_line& known, const line& heard, double time_s) const;
    bool claim_carrier(known_line& known, double time_s, std::vector<line>& heard) const;
    bool claim(known_line& known, double time_s, std::vector<line>& heard) const;
    std::optional<line> claim_own(std::vector<line>& heard) const;
    void forget(double time_s);

    double d_own_band_hz;
    bool d_following = false;
    int d_followed = 0, d_kept = 0, d_count = 0;
};

} // namespace gr::kaisac
