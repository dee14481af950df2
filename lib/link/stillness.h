// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <array>

namespace gr::kaisac
{

//! An input's highest or lowest value, and whether its readings pile up there as at a limit.
class extreme
{
public:
    //! `sign` is 1 for the highest and -1 for the lowest.
    explicit extreme(double sign) : d_sign(sign) {}

    void add(double value_db);
    //! Whether a run of `count` readings that reaches this value lies at a limit older than it.
    bool limits(double value_db, double count) const;

private:
    double d_sign, d_value_db = -INFINITY;
    double d_readings = 0, d_hits = 0, d_visits = 0; // since the value was first reached
    bool d_there = false, d_limit = false;
};

/*!
 * Tells whether an input has stood still for longer than its own history allows.
 *
 * It counts runs of readings that are equal, or that differ by one or two of the last digit. Noise
 * ends runs at random, so the longest of n is ln(n) times their mean, and gives the length that
 * chance does not reach.
 */
class stillness
{
public:
    //! Returns good, ceiling, floor or frozen.
    input_health add(double value_db);
    //! For when another input shows that this one should have moved.
    void freeze() { hold(1, input_health::frozen); }

    //! How many readings in a row have been within one of the last digit.
    double still_readings() const { return d_runs[1].count; }
    double digit_db() const { return d_digit_db; }
    //! The most that rounding hides. Noise lessens it, by spreading readings over several digits.
    double rounding_db() const { return d_digit_db / 2 * d_repeats.value; }

private:
    struct run {
        double low_db = INFINITY, high_db = -INFINITY, count = 0;
        double longest = 0, reversals = 0;
        bool rose = false;

        bool takes(double value_db, double width_db);
        double limit() const;
    };

    double width_db(int digits) const { return (digits + 0.5) * d_digit_db; }
    void extend(int digits, double value_db);
    void hold(int digits, input_health health);

    double d_last_db = unknown, d_digit_db = 1; // whole decibels are the coarsest in use
    running_mean d_repeats;
    extreme d_top{1}, d_bottom{-1};
    std::array<run, 3> d_runs; // by the digits that each may span

    input_health d_health = input_health::good;
    run d_held;
    int d_held_digits = 0;
    int64_t d_since_move = 0;
};

} // namespace gr::kaisac
