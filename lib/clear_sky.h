// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

#include <array>
#include <utility>

namespace gr::kaisac
{

//! The lowest five-second mean of the last minute: a burst of interference does not raise it.
class held_level
{
public:
    held_level() { d_means_db.fill(-INFINITY); }

    //! Returns it after each five seconds, and else minus infinity.
    double add(double level_db, double step_s)
    {
        d_open.add(level_db, INFINITY);
        if (d_open.count * step_s >= part_s) {
            std::rotate(d_means_db.begin(), d_means_db.begin() + 1, d_means_db.end());
            d_means_db.back() = std::exchange(d_open, {}).value;
            return *std::min_element(d_means_db.begin(), d_means_db.end());
        }
        return -INFINITY;
    }

private:
    static constexpr double part_s = 5;

    running_mean d_open;
    std::array<double, 12> d_means_db;
};

/*!
 * Learns a level that rain can only lower: the highest two-minute mean of the last day.
 *
 * A quantile or a slow mean would sink into a long fade.
 */
class highest_level
{
public:
    highest_level() { d_hours.fill(-INFINITY); }

    void seed(double level_db) { d_highest_db = d_hours.front() = level_db; }

    double add(double level_db, double time_s, double step_s)
    {
        const double hour = std::floor(time_s / 3600);
        for (int passed = 0; passed < hour - d_hour && passed < int(d_hours.size()); passed++) {
            std::rotate(d_hours.begin(), d_hours.end() - 1, d_hours.end());
            d_hours.front() = -INFINITY;
            d_highest_db = *std::max_element(d_hours.begin(), d_hours.end());
        }
        if (hour - d_hour > 1)
            d_mean = {};
        d_hour = hour;
        d_mean.add(level_db, mean_s / step_s);
        // After a start in rain, the mean would take ten minutes to catch up.
        if (const double held_db = d_held.add(level_db, step_s);
            held_db > d_mean.value + lagging_db)
            d_mean = {held_db, 0.25 * mean_s / step_s};
        const double mean_of_s = d_mean.count * step_s;
        if (mean_of_s >= least_mean_s) {
            const double surely_db = d_mean.value - scatter_db_root_s / std::sqrt(mean_of_s);
            d_hours.front() = std::max(d_hours.front(), surely_db);
            d_highest_db = std::max(d_highest_db, surely_db);
        }
        return std::max(d_highest_db, d_mean.value);
    }

private:
    static constexpr double mean_s = 120, least_mean_s = 5;
    static constexpr double scatter_db_root_s = 0.4; // what scintillation leaves in a mean
    static constexpr double lagging_db = 0.1;

    held_level d_held;
    running_mean d_mean;
    std::array<double, 25> d_hours; // the newest first
    double d_hour = INFINITY, d_highest_db = -INFINITY;
};

/*!
 * One tone's level against its clear sky.
 *
 * On a pass a beacon may fall off with range as in free space, or its antenna may make up for
 * that. Both are tried, and the one that has more often given no fade is believed.
 */
class clear_sky
{
public:
    //! `given_dbhz` is NaN to learn it.
    explicit clear_sky(double given_dbhz) : d_given_dbhz(given_dbhz) {}

    //! `spreading_db` is the free-space loss against the reference range, or NaN.
    //! A tone that is first heard in a known fade must not take that for its clear sky.
    double fade_db(const epoch& now, double cn0_dbhz, double spreading_db, double known_fade_db)
    {
        const bool moves = !std::isnan(spreading_db);
        const double step_s = now.epoch_s;
        const bool first = !std::exchange(d_heard, true);
        double fades_db[2] = {};
        for (int k = 0; k <= moves; k++) {
            const double level_dbhz = cn0_dbhz + (k ? spreading_db : 0);
            if (first && known_fade_db > faded_db)
                d_learned[k].seed(level_dbhz + known_fade_db);
            const double clear_dbhz = std::isnan(d_given_dbhz)
                                          ? d_learned[k].add(level_dbhz, now.time_s, step_s)
                                          : d_given_dbhz;
            fades_db[k] = clear_dbhz - level_dbhz;
            if (moves) {
                d_recent[k].add(fades_db[k], recent_s / step_s);
                d_misfit[k] += std::min(std::abs(d_recent[k].value), faded_db) * step_s;
            }
        }
        return fades_db[moves && d_misfit[1] <= d_misfit[0]];
    }

private:
    static constexpr double recent_s = 3, faded_db = 0.5;

    double d_given_dbhz;
    bool d_heard = false;
    highest_level d_learned[2];
    running_mean d_recent[2];
    double d_misfit[2] = {};
};

} // namespace gr::kaisac
