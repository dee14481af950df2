// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "highest_level.h"

namespace gr::kaisac
{

//! A level this far over its clear sky is no scintillation, nor a daily swing.
constexpr double above_clear_sky_db = 2;

//! One for the level as it is heard, and one for it as it would be at the link's range.
using sky_memory = std::array<level_memory, 2>;

//! What a tone's level has lost, and why.
struct level_loss {
    double fade_db;      //!< to the weather: against the clear sky of the last day
    double sunk_db;      //!< that clear sky's own, against the highest ever
    double spreading_db; //!< to range
    double rebased_db;   //!< the part of the first and the third that is only a change of reference
    double raised_db = 0; //!< the part of the first by which a given clear sky was too low
};

/*!
 * One tone's level against its clear sky.
 *
 * On a pass a beacon may fall off with range as in free space, or its antenna may make up for
 * that. A level that the user gives may be for the link's range or for the first. Each is tried,
 * and the one that has most often given no fade is believed.
 */
class baseline
{
public:
    //! `given_dbhz` is NaN to learn it. One that the level has stayed well above gives way.
    explicit baseline(double given_dbhz) : d_given_dbhz(given_dbhz) {}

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
        if (given) {
            const double above_db =
                d_learned[0].add(d_given_dbhz - best.fade_db, now.time_s, now.epoch_s) -
                d_given_dbhz;
            best.raised_db = above_db > above_clear_sky_db ? above_db : 0;
            best.fade_db += best.raised_db;
            reference_dbhz += best.raised_db;
        }
        best.rebased_db = first ? 0 : reference_dbhz - d_reference_dbhz;
        d_reference_dbhz = reference_dbhz;
        return best;
    }

private:
    // A fade is told from scintillation at 0.5 dB in a mean of 3 s; the default has a lead of one
    // second.
    static constexpr double recent_s = 3, faded_db = 0.5, benefit_db_s = 0.3;

    void judge(int way, double fade_db, bool given, double step_s)
    {
        d_recent[way].add(fade_db, recent_s / step_s);
        const double recent_db = d_recent[way].value;
        // The cost of a fade saturates, and that of a level above the clear sky does not.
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
