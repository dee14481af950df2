// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseline.h"
#include "checked_level.h"

namespace gr::kaisac
{

//! The last seconds of a line's fade, from which another line can go on.
class fade_trail
{
public:
    //! `clear_db` is the level, as it is read, that would be no fade.
    void add(double time_s, double fade_db, double clear_db);
    bool empty() const { return d_points.empty(); }
    double first_s() const { return d_points.front().time_s; }
    double last_s() const { return d_points.back().time_s; }
    double clear_db() const { return d_clear_db; }
    double last_fade_db() const { return d_points.back().fade_db; }

    //! How much stronger than this line the next is, whose trail counts from this one's clear sky.
    //! It is 0 if the next can be the same line, moved.
    double gain_db(const fade_trail& next) const;

private:
    struct point {
        double time_s, fade_db;
    };
    struct trend {
        point middle;
        double slope_db_s;
    };

    trend fit() const;

    std::deque<point> d_points;
    double d_clear_db = unknown;
};

//! One line's clear sky, and the check of its level.
struct line_sky {
    double line;
    baseline sky;
    checked_level check{};
    double depth_db = 0;
    double gain_db = 0; //!< over the line whose clear sky it has taken

    bool taking_over = false;
    fade_trail first_seconds{};
};

} // namespace gr::kaisac
