// SPDX-License-Identifier: GPL-3.0-or-later
#include "stillness.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double chance_exponent = 18;   // chance gives such a run once in 10^8
constexpr double memory_readings = 5000; // a log of minutes then keeps its still nights
constexpr double limit_share = 0.2;      // of the readings; the tail of noise has far fewer
} // namespace

void extreme::add(double value_db)
{
    if (d_sign * value_db > d_value_db) {
        *this = extreme(d_sign);
        d_value_db = d_sign * value_db;
    }
    const bool there = d_sign * value_db == d_value_db;
    d_readings++;
    d_hits += there;
    d_visits += there && !d_there;
    d_there = there;
    d_limit |= d_visits > 1 && d_hits >= std::max<double>(limit_share * d_readings, least_readings);
}

bool extreme::limits(double value_db, double count) const
{
    return d_limit && d_sign * value_db == d_value_db && d_readings > count;
}

bool stillness::run::takes(double value_db, double width_db)
{
    if (std::max(high_db, value_db) - std::min(low_db, value_db) > width_db)
        return false;
    low_db = std::min(low_db, value_db);
    high_db = std::max(high_db, value_db);
    count++;
    return true;
}

// Rain ends runs too, but only noise ends them in turn upward and downward.
double stillness::run::limit() const
{
    if (reversals < least_readings)
        return INFINITY;
    return std::max<double>((longest + 1) * chance_exponent / std::log(reversals), least_readings);
}

void stillness::hold(int digits, input_health health)
{
    if (d_health != input_health::good)
        return;
    d_health = health;
    d_held_digits = std::max(digits, 1); // a last digit that flickers is no movement
    d_held = d_runs[digits];
    d_since_move = least_readings;
}

void stillness::extend(int digits, double value_db)
{
    run& one = d_runs[digits];
    const bool at_ceiling = d_top.limits(one.high_db, one.count + 1);
    if (one.takes(value_db, width_db(digits))) {
        // Rounding that hides the scintillation can keep a healthy input still for hours.
        if (!at_ceiling && one.count >= least_readings && one.count >= one.limit() &&
            rounding_db() < 2 * scintillation_db)
            hold(digits, d_bottom.limits(one.low_db, one.count) ? input_health::floor
                                                                : input_health::frozen);
        return;
    }
    // A run that ended soon after the limit may have been healthy, and a longer one was not.
    one.longest *= std::exp(-one.count / memory_readings);
    if (!at_ceiling && one.count < 2 * one.limit())
        one.longest = std::max(one.longest, one.count);
    const bool rose = value_db > one.high_db;
    one.reversals = std::min(one.reversals + (rose != one.rose), memory_readings);
    one = {value_db, value_db, 1, one.longest, one.reversals, rose};
}

input_health stillness::add(double value_db)
{
    const double change_db = std::abs(value_db - std::exchange(d_last_db, value_db));
    if (change_db > 0)
        d_digit_db = std::min({change_db, d_digit_db * (1 + 1 / memory_readings), 1.0});
    d_top.add(value_db);
    d_bottom.add(value_db);
    if (d_health != input_health::good) {
        // One reading that is different, between readings that are not, is no movement either.
        const bool moved = !d_held.takes(value_db, width_db(d_held_digits));
        if (moved && d_since_move < least_readings)
            d_health = input_health::good;
        d_since_move = moved ? 0 : d_since_move + 1;
    }
    for (int digits = 0; digits < int(d_runs.size()); digits++)
        extend(digits, value_db);

    if (d_health != input_health::good)
        return d_health;
    if (d_top.limits(value_db, 0))
        return input_health::ceiling;
    if (d_runs[0].reversals >= least_readings)
        d_repeats.add(change_db == 0, memory_readings);
    return input_health::good;
}

} // namespace gr::kaisac
