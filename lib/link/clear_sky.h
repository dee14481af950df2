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
    static constexpr double part_s = 5; // about the time over which scintillation is correlated

    running_mean d_open;
    std::array<double, 12> d_means_db;
};

//! What a highest_level has learned: the highest of the last day, and ever. NaN for nothing yet.
using level_memory = std::array<double, 2>;
//! One for the level as it is heard, and one for it as it would be at the link's range.
using sky_memory = std::array<level_memory, 2>;

/*!
 * Learns a level that rain can only lower: the highest two-minute mean of the last day.
 *
 * A quantile or a slow mean would sink into a long fade.
 */
class highest_level
{
public:
    highest_level() { d_hours.fill(-INFINITY); }

    void seed(const level_memory& known_db)
    {
        d_highest_db = d_hours.front() = std::fmax(d_highest_db, known_db[0]);
        d_ever_db = std::fmax(d_ever_db, known_db[1]);
    }

    level_memory memory() const
    {
        return std::isinf(d_highest_db) ? level_memory{unknown, unknown}
                                        : level_memory{d_highest_db, d_ever_db};
    }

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
            d_ever_db = std::max(d_ever_db, surely_db);
        }
        return std::max(d_highest_db, d_mean.value);
    }

    //! The same without the limit of a day.
    double ever_db() const { return std::max(d_ever_db, d_mean.value); }

private:
    // Two minutes average scintillation to 0.02 dB; under 5 s, a mean says nothing.
    static constexpr double mean_s = 120, least_mean_s = 5;
    static constexpr double scatter_db_root_s = 0.25; // what scintillation leaves in a mean
    static constexpr double lagging_db = 0.1;         // the size of scintillation in a clear sky

    held_level d_held;
    running_mean d_mean;
    std::array<double, 25> d_hours; // the newest first
    double d_hour = INFINITY, d_highest_db = -INFINITY, d_ever_db = -INFINITY;
};

//! What a tone's level has lost, and why.
struct level_loss {
    double fade_db;      //!< to the weather: against the clear sky of the last day
    double sunk_db;      //!< that clear sky's own, against the highest ever
    double spreading_db; //!< to range
    double rebased_db;   //!< the part of the first and the third that is only a change of reference
};

/*!
 * One tone's level against its clear sky.
 *
 * On a pass a beacon may fall off with range as in free space, or its antenna may make up for
 * that. A level that the user gives may be for the link's range or for the first. Each is tried,
 * and the one that has most often given no fade is believed.
 */
class clear_sky
{
public:
    //! `given_dbhz` is NaN to learn it.
    explicit clear_sky(double given_dbhz) : d_given_dbhz(given_dbhz) {}

    sky_memory memory() const { return {d_learned[0].memory(), d_learned[1].memory()}; }
    void recall(const sky_memory& known)
    {
        for (int way = 0; way < 2; way++)
            d_learned[way].seed(known[way]);
    }

    //! The spreadings are free-space losses against the link's range and the first, or NaN.
    //! A tone that is first heard in a known fade must not take that for its clear sky.
    level_loss measure(const epoch& now,
                       double cn0_dbhz,
                       std::array<double, 2> spreadings_db,
                       double known_fade_db)
    {
        const bool given = !std::isnan(d_given_dbhz), first = std::isnan(d_reference_dbhz);
        const int ways = std::isnan(spreadings_db[0]) ? 1 : given ? 3 : 2;
        level_loss best{};
        double least = INFINITY, reference_dbhz = 0;
        for (int k = 0; k < ways; k++) {
            const double level_dbhz = cn0_dbhz + (k ? spreadings_db[k - 1] : 0);
            double clear_dbhz = d_given_dbhz, sunk_db = 0;
            if (!given) {
                if (first && known_fade_db > faded_db)
                    d_learned[k].seed({level_dbhz + known_fade_db, level_dbhz + known_fade_db});
                clear_dbhz = d_learned[k].add(level_dbhz, now.time_s, now.epoch_s);
                sunk_db = d_learned[k].ever_db() - clear_dbhz;
            }
            if (ways > 1)
                judge(k, clear_dbhz - level_dbhz, given, now.epoch_s);
            // In doubt the link loses with range.
            if (const double misfit = d_misfit[k] + (k == 0) * benefit_db_s; misfit < least) {
                least = misfit;
                best = {clear_dbhz - level_dbhz, sunk_db, k ? spreadings_db[0] : 0, 0};
                reference_dbhz = cn0_dbhz + best.fade_db + best.spreading_db;
            }
        }
        best.rebased_db = first ? 0 : reference_dbhz - d_reference_dbhz;
        d_reference_dbhz = reference_dbhz;
        return best;
    }

private:
    // A fade is told from scintillation at 0.5 dB in a mean of 3 s; the benefit is a second of
    // doubt.
    static constexpr double recent_s = 3, faded_db = 0.5, benefit_db_s = 0.3;

    void judge(int way, double fade_db, bool given, double step_s)
    {
        d_recent[way].add(fade_db, recent_s / step_s);
        const double recent_db = d_recent[way].value;
        // Any fade fits about as badly as another, but no weather lifts a level over its clear sky.
        d_misfit[way] +=
            step_s * (std::min(std::abs(recent_db), faded_db) +
                      given * (0.01 * std::abs(recent_db) + std::max(-recent_db - faded_db, 0.0)));
    }

    double d_given_dbhz, d_reference_dbhz = unknown;
    highest_level d_learned[2];
    running_mean d_recent[3];
    double d_misfit[3] = {};
};

} // namespace gr::kaisac
