// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "jump_detector.h"
#include "reading.h"

namespace gr::kaisac
{

/*!
 * Separates steps in the receiver's gain from real changes of the level.
 *
 * The class assumes whichever cause means the weaker link. An upward jump is therefore taken for a
 * rise in gain, and a downward jump is taken for a real loss of signal. There are two exceptions:
 * - An upward jump after a real loss is the recovery from that loss.
 * - A downward jump that matches the last rise in gain, or the sum of the recent rises, is the gain
 *   returning to normal.
 */
class level_steps
{
public:
    //! Processes a reading taken during a jump (a sudden change of level), and classifies the jump
    //! as a receiver gain step or a real change. `depth_db` is the fade at the previous reading.
    void add(const reading& now, const level_jump& jump, double limit_db, double depth_db)
    {
        if (jump.begins) {
            d_before = d_now;
            d_depth_db = depth_db;
        }
        d_now = d_before;
        const double rain_db = fastest_rain_db_s(d_depth_db) * jump.since_s;
        const auto undoes = [&](double size_db) {
            return std::abs(size_db + jump.rise_db) < limit_db;
        };
        if (jump.rise_db > limit_db) {
            const double undone_db = std::min(jump.rise_db, d_now.loss_db);
            const double left_db = std::max(d_depth_db - undone_db, 0.0);
            d_now.loss_db -= undone_db;
            // `dry` means that the rain could have stopped since the last reading: the largest
            // change that rain could make (`rain_db`) clearly exceeds the fade (`left_db`). The end
            // of the fade then explains `left_db` of the jump, so that part is not a gain step.
            const bool dry = rain_db > left_db + limit_db;
            const double size_db = jump.rise_db - undone_db - (dry ? left_db : 0);
            const bool only_dipped = std::abs(now.level_db - d_mean_db.value) < near_db;
            // In rain, the size of an upward gain step is uncertain, so assume the largest size.
            // The step is subtracted from later readings, and subtracting too little would make the
            // link look better than it is.
            const double step_db = size_db + (left_db > in_fade_db && !dry ? jump.doubt_db : 0);
            if (!only_dipped && size_db > std::max(limit_db, dry ? 0 : rain_db))
                d_now = {d_now.total_db + step_db,
                         d_now.recent_db + step_db,
                         step_db,
                         now.time_s,
                         now.level_db,
                         d_now.loss_db};
        } else if (-jump.rise_db > std::max(limit_db, rain_db)) {
            if (undoes(d_now.recent_db) || undoes(d_now.last_db))
                release(undoes(d_now.recent_db) ? d_now.recent_db : d_now.last_db);
            else
                d_now.loss_db -= jump.rise_db;
        }
    }

    //! Processes a reading taken while the level is not jumping. `depth_db` is how far the previous
    //! reading was below the clear-sky level.
    void add(const reading& now, double depth_db)
    {
        // If the level falls back within seconds of a supposed gain step, the step was only a
        // glitch. Stop correcting for it.
        if (now.time_s - d_now.last_s < scintillation_mean_s &&
            now.level_db < d_now.last_to_db - d_now.last_db / 2)
            release(d_now.last_db);
        if (now.time_s - d_now.last_s > day_s)
            d_now.recent_db = d_now.last_db = 0;
        d_now.loss_db = std::clamp(depth_db, 0.0, d_now.loss_db);
        d_mean_db.add(now.level_db, scintillation_mean_s / now.step_s);
    }

    //! Reduces the stored gain steps by `gain_db`, so that less is subtracted from later readings.
    //! Call this when the receiver's gain has fallen back, or to accept part of a jump as a real
    //! rise of the signal.
    void release(double gain_db)
    {
        for (double* part_db : {&d_now.total_db, &d_now.recent_db, &d_now.last_db})
            *part_db = std::max(*part_db - gain_db, 0.0);
    }
    //! Forgets earlier drops in the level, so that the next upward jump is not accepted as a
    //! recovery from them. This is used for a modem, because every sudden rise of its Es/N0 must be
    //! accepted gradually.
    void forget_loss() { d_now.loss_db = 0; }

    //! The sum of all steps in the receiver's gain. The caller subtracts it from the level.
    double total_db() const { return d_now.total_db; }
    //! The sum of the recent gain steps. It returns to 0 after a day without a new step.
    double recent_db() const { return d_now.recent_db; }

private:
    struct state {
        // `total_db` is the sum of all upward steps in the receiver's gain. `recent_db` is the same
        // sum, but is reset after a day without a step.
        double total_db = 0, recent_db = 0;
        // The last step's size, time and final level.
        double last_db = 0, last_s = 0, last_to_db = 0;
        // How far the level is still down because of earlier sudden drops. A sudden rise of up to
        // this size counts as a recovery, and not as a step in the receiver's gain.
        double loss_db = 0;
    };

    // `d_now` is the current state. `d_before` is a copy from just before the latest jump. A jump
    // can span several readings, and each one recomputes `d_now` from `d_before`.
    state d_now, d_before;
    double d_depth_db = 0;  // The fade depth just before the latest jump began.
    running_mean d_mean_db; // The recent mean level, excluding readings during jumps.
};

} // namespace gr::kaisac
