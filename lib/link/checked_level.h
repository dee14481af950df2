// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "level_steps.h"

namespace gr::kaisac
{

//! At its ceiling an input gives a lower bound on the link, which is usable.
inline bool usable(input_health health)
{
    return health == input_health::good || health == input_health::ceiling;
}

//! What the check made of a reading.
struct checked_reading {
    input_health health;
    //! Without the floor's power and the steps. On a floor it is an upper bound, and if frozen NaN.
    double level_db;
    double floor_share_db = 0; //!< what was taken out as the floor's power
    level_steps::change change = level_steps::change::gently;
};

//! What only an input's source can say about a reading.
struct reading_context {
    input_health told;    //!< a ceiling or a floor that it marked; anything else is ignored
    double longest_gap_s; //!< a gap gives the weather no more time than this
    double range_loss_db; //!< against any fixed range
};

//! The check of one input, of whatever kind.
class checked_level
{
public:
    checked_reading add(const reading& now, const reading_context& context)
    {
        input_health health = still.add(now.level_db);
        if (context.told == input_health::ceiling || context.told == input_health::floor)
            health = context.told;
        else if (health != input_health::frozen && d_floor.add(now, still.rounding_db()))
            health = input_health::floor;
        else if (health == input_health::frozen && d_was == input_health::floor)
            health = input_health::floor;
        const double share_db = d_floor.share_db(now.level_db), level_db = now.level_db - share_db;
        if (!usable(d_was = health))
            return {health, health == input_health::floor ? level_db - steps.total_db() : unknown,
                    share_db};
        const auto change = steps.add(now, std::min(now.time_s - d_last_s, context.longest_gap_s),
                                      d_range_loss_db - context.range_loss_db);
        d_last_s = now.time_s;
        d_range_loss_db = context.range_loss_db;
        return {health, level_db - steps.total_db(), share_db, change};
    }

    stillness still;
    level_steps steps;

private:
    level_floor d_floor;
    input_health d_was = input_health::none;
    double d_last_s = unknown, d_range_loss_db = 0;
};

} // namespace gr::kaisac
