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
    //! Like `fade_db`, but measured from a long-term estimate of the level in dry weather. A brief
    //! rise of the input can raise the clear-sky level, but does not affect that estimate.
    double under_normal_db = 0;
};

/*!
 * Measures how far a received level is below the clear-sky level.
 *
 * During a satellite pass, the free-space loss changes, but the satellite's antenna may compensate
 * for it. The class therefore computes the fade under up to three models (hypotheses). A wrong
 * model gives a false fade, so the model with the least fade over time is used.
 * - 0: The level is independent of the satellite's distance.
 * - 1: The level falls with distance. The clear-sky level refers to the distance
 *   `clear_sky_range_m`, or by default to the satellite's distance when overhead.
 * - 2: Like 1, but the user's clear-sky level refers to the distance at the first reading.
 *
 * The clear-sky level is learned as a maximum. If a fault raises the input for a while, that
 * maximum stays too high, and shows a false fade afterwards. To correct this, the class also keeps
 * a much slower estimate of the level in dry weather, which is called the normal level.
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

    //! Returns how far `received_db` is below the clear-sky level. `received_db` is the level of
    //! the reading `now`, corrected for any sudden changes in the receiver's gain.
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
            // Keep the result of the hypothesis with the lowest error score. Hypothesis 0 (the
            // level does not depend on distance) gets a small penalty, so that it loses a tie.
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

    //! Updates `d_normal_db`, the slow estimate of the input's level in dry weather. Call this when
    //! the input has been steady for `steady_s`, at `under_normal_db` below that estimate.
    //!
    //! Also lowers the clear-sky level if a past fault has left it too high. Returns true if the
    //! level was lowered.
    bool rest(double under_normal_db, double steady_s)
    {
        // If the input stays above its usual dry-weather level, accept the rise as permanent once
        // it has lasted longer than the time spent at the usual level, or longer than a day.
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
    // A satellite's antenna may or may not compensate for its changing distance. Each case has a
    // model, and the model that shows the least fade, integrated over time, is used.
    // - `recent_s` is the time over which the fade is smoothed first.
    // - `faded_db` is the largest smoothed fade that scintillation can explain.
    // - `penalty_db_s` is added to the compensated model's integral, so that it loses a near tie.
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
        // A wrong model of the free-space loss shows a false fade, so add the fade to the model's
        // error score. Cap it at `faded_db`, so that real rain adds little.
        // If the user gave the clear-sky level, two more terms apply. The first makes a deeper fade
        // score slightly worse. The second penalises a negative fade, which rain cannot cause.
        d_misfit[hypothesis] +=
            step_s * (std::min(std::abs(recent_db), faded_db) +
                      given * (0.01 * std::abs(recent_db) + std::max(-recent_db - faded_db, 0.0)));
    }

    double d_given_db;               // The user's clear-sky level, or NaN.
    double d_reference_db = unknown; // The clear-sky level at the last reading.
    // Two estimates of the clear-sky level. Element 0 is learned from the raw readings. Element 1
    // is learned from readings that are corrected for the satellite's distance.
    highest_level d_learned[2];
    // A slow estimate of the input's level in dry weather, or NaN until known. It is used to
    // correct `d_learned` if a fault has raised that estimate. Both arrays have the same indices.
    std::array<double, 2> d_normal_db;
    // `d_normal_s` is how long the input has been steady at its long-term dry-weather level.
    // `d_above_s` is how long it has been steady above that level.
    double d_normal_s = 0, d_above_s = 0;
    // The recent mean fade, computed once for each model of how the level depends on the
    // satellite's distance. The class comment lists the three models.
    running_mean d_recent[3];
    // A score for each model of how the level depends on the satellite's distance. A wrong model
    // shows a false fade, so the score accumulates the fade, and the lowest score wins.
    double d_misfit[3] = {};
};

} // namespace gr::kaisac
