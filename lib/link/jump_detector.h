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
    double rise_db; //!< The change from before the jump to this reading.
    double since_s; //!< The longest time between two of its readings, which rain has had to act.
    bool begins;    //!< Whether this is its first reading.
    double doubt_db = 0; //!< How much of it the weather may have hidden while the level settled.
    double moving_s = 0; //!< For how long after its first reading the level went on moving.
};

/*!
 * Finds the changes of a level that are too large for its noise and too fast for rain.
 *
 * A follower moves toward the level as fast as rain can, and a jump begins when the level leaves it
 * behind. A jump lasts until the level has settled, so a spike ends as a jump of zero.
 * Property 2: the test is therefore the same at any sampling rate, and behind a receiver's filter.
 */
class jump_detector
{
public:
    explicit jump_detector(double least_db) : d_least_db(least_db), d_limit_db(least_db) {}

    //! Up to `excused_db` of this reading's change has a known cause, such as a change of range.
    std::optional<level_jump>
    add(double level_db, double since_s, double rain_db_s, double noise_db2, double excused_db)
    {
        const double change_db = level_db - std::exchange(d_last_db, level_db);
        if (std::isnan(change_db)) {
            d_follower_db = d_from_db = level_db;
            return {};
        }
        excused_db = std::clamp(change_db, std::min(excused_db, 0.0), std::max(excused_db, 0.0));
        d_from_db += excused_db;
        const double lead_db = level_db - (d_follower_db += excused_db);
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

    //! The least change that is a jump now.
    double limit_db() const { return d_limit_db; }

private:
    // A real level's changes have heavy tails, and grow within 30 readings or seconds as rain
    // comes.
    static constexpr double sigmas = 6, memory = 30;
    static constexpr double longest_settling_s = 6; // Four time constants of a receiver's filter.

    bool settling(double level_db, double since_s)
    {
        const double onward_db = std::copysign(1.0, d_jump->rise_db) * (level_db - d_lagging_db);
        d_lagging_db += (level_db - d_lagging_db) * std::min(since_s, 1.0);
        d_settling_s += since_s;
        if (onward_db > d_limit_db / sigmas)
            d_moving_s = d_settling_s;
        // The end of a filter's response is hidden in the noise, and lasts about as long again.
        return d_settling_s < std::min(2 * d_moving_s, longest_settling_s);
    }

    double d_least_db, d_limit_db;    // The least jump at any noise, and at the present noise.
    double d_last_db = unknown;       // The last reading.
    double d_follower_db = 0;         // It moves toward the level as fast as rain can.
    double d_from_db = 0;             // Where the follower last was close to the level.
    running_mean d_lead_db2;          // The mean square of the level's lead over the follower.
    std::optional<level_jump> d_jump; // The jump under way.
    double d_lagging_db = 0;          // The mean of its last second, to see whether it goes on.
    double d_settling_s = 0;          // How long it has gone on.
    double d_moving_s = 0;            // How long it had gone on when it last moved clearly.
};

} // namespace gr::kaisac
