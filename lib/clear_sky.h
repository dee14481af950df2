// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <array>

namespace gr::kaisac
{

/*!
 * Learns a level that rain can only lower: the highest two-minute mean of the last day.
 *
 * A quantile or a slow mean would sink into a long fade.
 */
class highest_level
{
public:
    highest_level() { d_hours.fill(-INFINITY); }

    double add(double level_db, double step_s)
    {
        d_mean.add(level_db, mean_s / step_s);
        if ((d_hour_s += step_s) >= 3600) {
            d_hour_s = 0;
            std::rotate(d_hours.begin(), d_hours.end() - 1, d_hours.end());
            d_hours.front() = -INFINITY;
            d_highest_db = *std::max_element(d_hours.begin(), d_hours.end());
        }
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

    running_mean d_mean;
    std::array<double, 25> d_hours; // the newest first
    double d_hour_s = 0, d_highest_db = -INFINITY;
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
    double fade_db(double cn0_dbhz, double spreading_db, double step_s)
    {
        const bool moves = !std::isnan(spreading_db);
        double fades_db[2] = {};
        for (int k = 0; k <= moves; k++) {
            const double level_dbhz = cn0_dbhz + (k ? spreading_db : 0);
            const double clear_dbhz =
                std::isnan(d_given_dbhz) ? d_learned[k].add(level_dbhz, step_s) : d_given_dbhz;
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
    highest_level d_learned[2];
    running_mean d_recent[2];
    double d_misfit[2] = {};
};

} // namespace gr::kaisac
