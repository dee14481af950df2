// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"
#include "scintillation.h"

#include <gnuradio/kaisac/epoch.h>

#include <optional>
#include <utility>

namespace gr::kaisac
{

struct level_jump {
    double rise_db; //!< The change in level from before the jump to this reading.
    //! The longest gap between readings, from just before the jump until now. Rain could have
    //! changed the level unseen during that gap.
    double since_s;
    bool begins; //!< Whether this is the jump's first reading.
    //! The uncertainty of `rise_db`, because the weather may have changed while the level settled.
    double doubt_db = 0;
    //! The jump's settling time so far: how long the level kept changing in the jump's direction.
    double moving_s = 0;
};

/*!
 * Detects changes in a level that are too large to be noise and too fast to be rain.
 *
 * A slew-limited copy of the level, the follower, tracks the level as fast as rain could change it.
 * A jump begins when the level gets too far from the follower, and lasts until the level has
 * settled. The jump's size is the settled level minus the level before the jump, so a brief spike
 * has size zero. The result does not depend on the sampling rate, or on whether the receiver
 * smooths its readings.
 */
class jump_detector
{
public:
    explicit jump_detector(double least_db) : d_least_db(least_db), d_limit_db(least_db) {}

    //! Returns the jump in progress, if there is one. Up to `explained_db` of this reading's change
    //! has a known cause, such as a change of range, and does not count.
    std::optional<level_jump>
    add(double level_db, double since_s, double rain_db_s, double noise_db2, double explained_db)
    {
        const double change_db = level_db - std::exchange(d_last_db, level_db);
        if (std::isnan(change_db)) {
            d_follower_db = d_from_db = level_db;
            return {};
        }
        explained_db =
            std::clamp(change_db, std::min(explained_db, 0.0), std::max(explained_db, 0.0));
        d_from_db += explained_db;
        const double lead_db = level_db - (d_follower_db += explained_db);
        const bool sudden = std::abs(lead_db) > d_limit_db && d_lead_db2.count >= least_readings;
        if (d_jump && (settling(level_db, since_s) || sudden)) {
            d_jump = {level_db - d_from_db, std::max(d_jump->since_s, since_s), false,
                      wander_db * std::min(d_settling_s / longest_settling_s, 1.0), d_moving_s};
        } else if (sudden) {
            d_jump = {level_db - d_from_db, since_s, true};
            d_lagging_db = d_follower_db;
            d_settling_s = d_moving_s = 0;
        } else {
            d_jump.reset();
        }

        const double reach_db = d_jump ? INFINITY : rain_db_s * since_s;
        d_follower_db += std::clamp(lead_db, -reach_db, reach_db);
        d_lead_db2.add(std::min(square(lead_db), square(d_limit_db / 2)),
                       memory / std::min(since_s, 1.0));
        if (!d_jump) {
            const double sigma_db = std::sqrt(std::max(d_lead_db2.value, 2 * noise_db2));
            d_limit_db = std::max(sigmas * sigma_db, d_least_db);
            if (std::abs(level_db - d_follower_db) < d_limit_db / 4)
                d_from_db = d_follower_db;
        }
        return d_jump;
    }

    //! The smallest change that counts as a jump at the current noise level.
    double limit_db() const { return d_limit_db; }

private:
    // `sigmas` is the jump threshold, in standard deviations of the noise. It is large because
    // outliers are common even on a healthy input.
    // `memory` is the number of readings over which the noise is averaged, but the average always
    // spans at least that many seconds. It is short because the noise grows quickly in rain.
    static constexpr double sigmas = 6, memory = 30;
    // The longest that a jump may take to settle. The receiver that supplies the readings may
    // smooth them with a time constant of up to 1.5 s, and this allows four such time constants.
    static constexpr double longest_settling_s = 6;

    bool settling(double level_db, double since_s)
    {
        const double onward_db = std::copysign(1.0, d_jump->rise_db) * (level_db - d_lagging_db);
        d_lagging_db += (level_db - d_lagging_db) * std::min(since_s, 1.0);
        d_settling_s += since_s;
        if (onward_db > d_limit_db / sigmas)
            d_moving_s = d_settling_s;
        // A receiver's smoothing filter spreads a jump over time, and noise hides the end of the
        // change. The jump is therefore taken to last twice as long as the level visibly moved.
        return d_settling_s < std::min(2 * d_moving_s, longest_settling_s);
    }

    double d_least_db, d_limit_db; // The jump threshold: its minimum, and its current value.
    double d_last_db = unknown;    // The last reading.
    double d_follower_db = 0;      // The slew-limited copy of the level.
    // The value of `d_follower_db` when it was last close to the level. A jump is measured from
    // here.
    double d_from_db = 0;
    // The mean square of (level - `d_follower_db`). The follower tracks slow changes such as rain,
    // so this measures the fast noise, from which the jump threshold is set.
    running_mean d_lead_db2;
    std::optional<level_jump> d_jump; // The jump under way.
    // The mean of the readings over about 1 s. While the latest reading is still moving away from
    // this mean, the jump has not settled.
    double d_lagging_db = 0;
    double d_settling_s = 0; // How long the jump has lasted.
    // The time from the start of the jump until the level last changed by more than its noise.
    double d_moving_s = 0;
};

} // namespace gr::kaisac
