// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "highest_level.h"
#include "reading.h"

namespace gr::kaisac
{

//! A level this far above the clear-sky level is too high to be scintillation or daily drift.
constexpr double above_clear_sky_db = 2;

//! The clear-sky level, learned twice: from the level as received, and from the level corrected for
//! the satellite's changing distance.
using sky_memory = std::array<level_memory, 2>;

//! The loss of a level, divided by cause.
struct level_loss {
    double fade_db = 0; //!< The loss to weather, relative to the last day's clear-sky level.
    double clear_sky_drop_db = 0; //!< How far that clear-sky level is below its all-time maximum.
    //! The extra free-space loss relative to the reference distance, which is the satellite's
    //! distance at which the link's settings apply.
    double spreading_db = 0;
    double rebased_db = 0; //!< How far the level that counts as zero loss moved at this reading.
    //! How far the clear-sky level that the user gave was raised, because the measured level was
    //! higher.
    double raised_db = 0;
    double under_normal_db = 0; //!< How far the level is below its long-term dry-weather value.
};

/*!
 * Measures a level's loss relative to the clear-sky level.
 *
 * During a satellite pass, the beacon's level may change with the free-space loss, or the
 * satellite's antenna may compensate for that loss. In the first case, a clear-sky level that the
 * user gives may apply either at the link's reference distance or at the distance of the first
 * reading. The class evaluates each of these hypotheses, and uses the one that has most often given
 * a fade near zero.
 *
 * A higher level raises the clear-sky level at once, which is safe because it makes fades look
 * deeper. The class also keeps a normal level, which is the long-term level in dry weather and
 * rises only if the higher level lasts. If the input first returns to its normal level, the raised
 * clear-sky level is discarded.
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
            // If the hypotheses fit equally well, one that includes the free-space loss wins.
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

    //! Call this after the level has been steady for `steady_s`. It updates the normal (long-term
    //! dry-weather) level. If the input is back at that level, a clear-sky level that a fault had
    //! raised is discarded, and the result is true. See property 3 in
    //! docs/explanation/input-faults.md.
    bool rest(double under_normal_db, double steady_s)
    {
        // A higher level becomes the normal level once it has lasted as long as the old one did, or
        // for a day.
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
    // A fade is distinguished from scintillation when its mean over `recent_s` reaches `faded_db`.
    // `penalty_db_s` is an initial cost for the hypothesis that the level does not follow the
    // free-space loss. It is comparable to the cost of one second of such a fade.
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
        // A hypothesis accumulates a cost whenever its level differs from the clear-sky level. The
        // cost of a lower level is capped, because rain may be the cause. A level above a clear-sky
        // level that the user gave cannot be rain, so its cost is not capped.
        d_misfit[hypothesis] +=
            step_s * (std::min(std::abs(recent_db), faded_db) +
                      given * (0.01 * std::abs(recent_db) + std::max(-recent_db - faded_db, 0.0)));
    }

    double d_given_db;               // The user's clear-sky level, or NaN.
    double d_reference_db = unknown; // The level that meant zero loss at the last reading.
    highest_level d_learned[2];      // The clear-sky level, as received and corrected for range.
    // The long-term normal level; NaN until the first steady period.
    std::array<double, 2> d_normal_db;
    // How long the level has been steady at its normal value, and above that value.
    double d_normal_s = 0, d_above_s = 0;
    running_mean d_recent[3]; // The recent mean fade under each hypothesis.
    double d_misfit[3] = {};  // Each hypothesis's accumulated cost; the lowest cost wins.
};

} // namespace gr::kaisac
