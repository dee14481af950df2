// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "highest_level.h"
#include "reading.h"

namespace gr::kaisac
{

//! A level this far over its clear sky is neither scintillation nor a daily swing.
constexpr double above_clear_sky_db = 2;

//! One for the level as it is heard, and one for it as it would be at the link's range.
using sky_memory = std::array<level_memory, 2>;

//! What a level has lost, and why.
struct level_loss {
    double fade_db = 0;         //!< The loss to weather, against the clear sky of the last day.
    double sunk_db = 0;         //!< That clear sky's own loss, against the highest ever.
    double spreading_db = 0;    //!< The loss to range.
    double rebased_db = 0;      //!< How far the reference for those losses has just moved.
    double raised_db = 0;       //!< The part of the fade by which a given clear sky was too low.
    double under_normal_db = 0; //!< How far the level is under its long-established normal.
};

/*!
 * Measures a level against its clear sky.
 *
 * On a pass a beacon may fall off with range as in free space, or its antenna may make up for
 * that. A level that the user gives may be for the link's range or for the first. Each way is
 * tried, and the one that has most often given no fade is believed.
 *
 * A higher level raises the clear sky at once, which is safe. It becomes the normal level only by
 * lasting, and is forgotten if the input first returns to its normal.
 */
class baseline
{
public:
    //! `given_db` is NaN to learn the clear sky. One that the level stays well above gives way.
    explicit baseline(double given_db) : d_given_db(given_db), d_normal_db{given_db, unknown} {}

    sky_memory memory() const { return {d_learned[0].memory(), d_learned[1].memory()}; }
    void recall(const sky_memory& known)
    {
        for (int way = 0; way < 2; way++)
            d_learned[way].seed(known[way]);
    }

    //! Takes the reading's level without its steps of gain.
    level_loss measure(const reading& now, double heard_db)
    {
        const bool given = !std::isnan(d_given_db), first = std::isnan(d_reference_db);
        const int ways = std::isnan(now.spreadings_db[0]) ? 1 : given ? 3 : 2;
        level_loss best;
        double least = INFINITY;
        for (int k = 0; k < ways; k++) {
            const double level_db = heard_db + (k ? now.spreadings_db[k - 1] : 0);
            if (!given && first && now.known_fade_db > faded_db)
                d_learned[k].seed({level_db + now.known_fade_db, level_db + now.known_fade_db});
            const double clear_db =
                given ? d_given_db : d_learned[k].add(level_db, now.time_s, now.step_s);
            if (ways > 1)
                judge(k, clear_db - level_db, given, now.step_s);
            // In doubt the link loses with range.
            if (const double misfit = d_misfit[k] + (k == 0) * benefit_db_s; misfit < least) {
                least = misfit;
                best = {clear_db - level_db, given ? 0 : d_learned[k].ever_db() - clear_db,
                        k ? now.spreadings_db[0] : 0};
                best.under_normal_db = normal_db(given ? 0 : k) - level_db;
            }
        }
        if (given) {
            const double above_db =
                d_learned[0].add(d_given_db - best.fade_db, now.time_s, now.step_s) - d_given_db;
            best.raised_db = above_db > above_clear_sky_db ? above_db : 0;
            best.fade_db += best.raised_db;
        }
        const double reference_db = heard_db + best.fade_db + best.spreading_db;
        best.rebased_db = first ? 0 : reference_db - d_reference_db;
        d_reference_db = reference_db;
        return best;
    }

    bool has_normal() const { return !std::isnan(d_normal_db[0]); }

    //! Property 3: takes a rest of the level, and returns whether a higher clear sky was forgotten.
    bool rest(double under_normal_db, double rest_s)
    {
        // A higher level becomes normal once it has lasted as long as the old one, or a day.
        const bool above = under_normal_db < -near_db;
        const bool at_normal = !above && under_normal_db < in_fade_db;
        d_above_s = above ? d_above_s + rest_s : 0;
        d_normal_s = std::min(d_normal_s + (at_normal ? rest_s : 0), day_s);
        const bool adopted = std::isnan(d_given_db) && d_above_s > d_normal_s;
        const double share = adopted ? 1 : at_normal ? rest_s / d_normal_s : 0;
        bool forgot = false;
        for (int k = 0; k < 2; k++) {
            const double old_db = normal_db(k), level_db = old_db - std::min(under_normal_db, 0.0);
            if (at_normal && d_learned[k].ever_db() > level_db + faded_db / 2) {
                d_learned[k].limit_to(level_db);
                forgot = true;
            }
            const double rise_db = share * std::fmax(d_learned[k].ever_db() - old_db, 0);
            d_normal_db[k] = std::fmin(old_db + rise_db, d_given_db + near_db);
        }
        return forgot;
    }

private:
    // A fade is told from scintillation at 0.5 dB in a mean of 3 s. The way without a loss to
    // range starts with a cost, which equals about a second of such a fade.
    static constexpr double recent_s = 3, faded_db = near_db / 2, benefit_db_s = 0.3;

    double normal_db(int way) const
    {
        return std::isnan(d_normal_db[way]) ? d_learned[way].ever_db() : d_normal_db[way];
    }

    void judge(int way, double fade_db, bool given, double step_s)
    {
        d_recent[way].add(fade_db, recent_s / step_s);
        const double recent_db = d_recent[way].value;
        // The cost of a fade saturates, and that of a level above the clear sky does not.
        d_misfit[way] +=
            step_s * (std::min(std::abs(recent_db), faded_db) +
                      given * (0.01 * std::abs(recent_db) + std::max(-recent_db - faded_db, 0.0)));
    }

    double d_given_db;                    // The user's clear-sky level, or NaN.
    double d_reference_db = unknown;      // The level that was no loss at the last reading.
    highest_level d_learned[2];           // The clear sky, as heard and at the link's range.
    std::array<double, 2> d_normal_db;    // Its long-established value; NaN until the first rest.
    double d_normal_s = 0, d_above_s = 0; // How long the level has rested there, and above it.
    running_mean d_recent[3];             // The recent fade by each way.
    double d_misfit[3] = {};              // The total cost of each way's fades.
};

} // namespace gr::kaisac
