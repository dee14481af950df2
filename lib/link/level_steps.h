// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "level_floor.h"

namespace gr::kaisac
{

/*!
 * Separates steps of gain from the weather in a level.
 *
 * A jump upward is a step of gain, unless it undoes a jump downward. A jump downward is a loss,
 * unless it undoes a step. Jumps in successive readings count as one, so a spike leaves nothing.
 */
class level_steps
{
public:
    //! How the level, without its steps, has just changed.
    enum class change { gently, as_weather_may, fell, rose };

    /*!
     * `since_s` is the time that the weather has had, and `range_gain_db` what a change of range
     * may have added in it.
     */
    change add(const reading& now, double since_s, double range_gain_db);

    //! What must be taken from the level.
    double total_db() const { return d_settled_db + recent_db(); }
    //! The part of it that came in the last day.
    double recent_db() const;

    //! Counts this much of the steps as a real gain of the link.
    void confirm(double gain_db);
    //! From now on, a jump upward is a step even if it undoes a loss.
    void forget_loss() { d_now.loss_db = 0; }

private:
    struct step {
        double size_db, time_s, to_db;
    };
    struct state {
        std::vector<step> steps;
        double loss_db = 0;    // what jumps have taken, and the level has not won back
        bool doubtful = false; // the steps may have ended unseen, or have been the end of a loss
    };
    struct jump {
        state before;
        double from_db, depth_db, weather_db;
    };

    void judge(double time_s, double level_db);
    void settle(const reading& now);

    state d_now;
    jump d_jump{};
    bool d_jumping = false;
    double d_last_db = unknown, d_last_rise_db = 0, d_last_total_db = 0, d_limit_db = 0;
    double d_settled_db = 0;
    running_mean d_change_db2, d_smooth_db;
    double d_steady_db = unknown, d_steady_s = 0;
};

} // namespace gr::kaisac
