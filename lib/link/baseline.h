// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "highest_level.h"
#include "reading.h"

namespace gr::kaisac
{

//! A level this far above the clear-sky level is too high to be scintillation or daily drift.
constexpr double above_clear_sky_db = 2;

//! Two versions of the learned clear-sky level: [0] as received, and [1] corrected for the
//! satellite's distance. Both are kept because a beacon's level may or may not vary with distance.
using sky_memory = std::array<level_memory, 2>;

//! How far a received level is below its clear-sky value, with one field for each cause.
struct level_loss {
    //! The fade: how far the level is below the clear-sky level of the last 24 hours.
    double fade_db = 0;
    //! How far the clear-sky level of the last 24 hours is below the highest one ever learned.
    double clear_sky_drop_db = 0;
    //! The free-space loss now, minus that at the reference distance. The reference is
    //! `clear_sky_range_m`, which by default is the satellite's distance when overhead.
    double spreading_db = 0;
    //! How much the clear-sky level rose at this reading; negative if it fell.
    double rebased_db = 0;
    //! The amount added to the user's clear-sky level because the measured level was higher.
    double raised_db = 0;
    //! How far the level is below its long-term level in dry weather. Unlike the clear-sky level,
    //! that reference ignores a short-lived rise.
    double under_normal_db = 0;
};

/*!
 * Measures how far a received level is below the clear-sky level.
 *
 * During a satellite pass, the free-space loss changes, but the satellite's antenna may compensate
 * for it. The class therefore computes the fade under up to three models (hypotheses). A wrong
 * model gives a false fade, so the model with the least fade over time is used.
 * - 0: The level is independent of the satellite's distance.
 * - 1: The level falls with distance. The clear-sky level applies at `clear_sky_range_m`, or by
 *   default with the satellite overhead.
 * - 2: The level falls with distance. The user's clear-sky level applies at the satellite's
 *   distance at the first reading.
 *
 * The clear-sky level follows a rise of the input at once, which is safe because fades then look
 * deeper. A fault can cause such a rise, so the class also keeps the input's long-term level in dry
 * weather (the "normal level"). If the input settles there again, the clear-sky level is lowered to
 * the normal level.
 */
class baseline
{
public:
    //! `given_db` is the user's clear-sky level, or NaN to learn it. A given value is raised if the
    //! measured level stays well above it.
    explicit baseline(double given_db) : d_given_db(given_db), d_normal_db{given_db, unknown} {}

    sky_memory memory() const { return {d_learned[0].memory(), d_learned[1].memory()}; }
    void recall(const sky_memory& known)
    {
        for (int hypothesis = 0; hypothesis < 2; hypothesis++)
            d_learned[hypothesis].seed(known[hypothesis]);
    }

    //! Returns the reading's loss. `received_db` is its level with the gain steps removed.
    level_loss measure(const reading& now, double received_db)
    {
        const bool given = !std::isnan(d_given_db), first = std::isnan(d_reference_db);
        const int hypotheses = std::isnan(now.spreadings_db[0]) ? 1 : given ? 3 : 2;
        level_loss best;
        double least = INFINITY;
        for (int k = 0; k < hypotheses; k++) {
            const double level_db = received_db + (k ? now.spreadings_db[k - 1] : 0);
            if (!given && first && now.known_fade_db > faded_db)
                d_learned[k].seed({level_db + now.known_fade_db, level_db + now.known_fade_db});
            const double clear_db =
                given ? d_given_db : d_learned[k].add(level_db, now.time_s, now.step_s);
            if (hypotheses > 1)
                judge(k, clear_db - level_db, given, now.step_s);
            // Choose the model of the free-space loss that fits best. Model 0 assumes that the
            // level does not depend on distance, and is penalised so that it loses a tie.
            if (const double misfit = d_misfit[k] + (k == 0) * penalty_db_s; misfit < least) {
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
        const double reference_db = received_db + best.fade_db + best.spreading_db;
        best.rebased_db = first ? 0 : reference_db - d_reference_db;
        d_reference_db = reference_db;
        return best;
    }

    bool has_normal() const { return !std::isnan(d_normal_db[0]); }

    //! Updates the input's long-term level in dry weather. Call this after the input has been
    //! steady for `steady_s`. `under_normal_db` is the long-term level minus that steady level.
    //!
    //! The function also lowers the clear-sky level if a past fault has left it too high, and then
    //! returns true.
    bool rest(double under_normal_db, double steady_s)
    {
        // A higher level replaces the long-term dry-weather level once it has lasted longer than
        // the old level did. The old level's duration is capped at one day.
        const bool above = under_normal_db < -near_db;
        const bool at_normal = !above && under_normal_db < in_fade_db;
        d_above_s = above ? d_above_s + steady_s : 0;
        d_normal_s = std::min(d_normal_s + (at_normal ? steady_s : 0), day_s);
        const bool adopted = std::isnan(d_given_db) && d_above_s > d_normal_s;
        const double share = adopted ? 1 : at_normal ? steady_s / d_normal_s : 0;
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
    // Constants for deciding whether the received level depends on the satellite's distance:
    // - `recent_s` is the time over which the fade is averaged.
    // - `faded_db` is the largest mean fade that scintillation can explain.
    // - `penalty_db_s` is a bias towards "it depends on distance", which decides a near tie.
    static constexpr double recent_s = 3, faded_db = near_db / 2, penalty_db_s = 0.3;

    double normal_db(int hypothesis) const
    {
        return std::isnan(d_normal_db[hypothesis]) ? d_learned[hypothesis].ever_db()
                                                   : d_normal_db[hypothesis];
    }

    void judge(int hypothesis, double fade_db, bool given, double step_s)
    {
        d_recent[hypothesis].add(fade_db, recent_s / step_s);
        const double recent_db = d_recent[hypothesis].value;
        // Score one model of how the level depends on the satellite's distance; lower is better. A
        // wrong model gives a false fade, so the fade's magnitude is accumulated. It is capped,
        // because the fade may be real rain. If the user gave the clear-sky level, 1 % of the
        // uncapped fade is added, and so is a penalty for negative fades, which rain cannot cause.
        d_misfit[hypothesis] +=
            step_s * (std::min(std::abs(recent_db), faded_db) +
                      given * (0.01 * std::abs(recent_db) + std::max(-recent_db - faded_db, 0.0)));
    }

    double d_given_db;               // The user's clear-sky level, or NaN.
    double d_reference_db = unknown; // The clear-sky level at the last reading.
    // The learned clear-sky level: [0] as received, and [1] corrected for the satellite's distance.
    highest_level d_learned[2];
    // The input's long-term level in dry weather, indexed like `d_learned`, or NaN until known. If
    // a fault raises the clear-sky level, this value shows when the input is back to normal.
    std::array<double, 2> d_normal_db;
    // `d_normal_s` is how long the input has been steady at its long-term level, and `d_above_s` at
    // a higher level. The higher level is adopted once `d_above_s` exceeds `d_normal_s`.
    double d_normal_s = 0, d_above_s = 0;
    // The recent mean fade, computed once for each model of how the level depends on the
    // satellite's distance. The class comment lists the three models.
    running_mean d_recent[3];
    // A score for each model of how the level depends on the satellite's distance. It accumulates
    // the fade computed under that model. The model with the lowest score is used.
    double d_misfit[3] = {};
};

} // namespace gr::kaisac
