// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

/*!
 * Tells a carrier at 0 Hz from the radio's DC offset, whose phase is constant.
 *
 * The phase must turn gradually, at a steady level. A DC offset can jump when the gain changes,
 * and can swing round the origin while the radio's correction shrinks it. The sum forgets, so
 * a slow thermal drift never adds up to a turn.
 */
class phase_motion
{
public:
    //! Takes one frame. `phase_cycles` is unwrapped, and NaN where it is not continuous.
    void add(double phase_cycles, double level_db, double step_s)
    {
        d_phase_rad.add(two_pi * phase_cycles, INFINITY);
        d_level_db.add(level_db, INFINITY);
        if ((d_mean_s += step_s) < mean_s)
            return;
        const double step_rad = d_phase_rad.value - d_last_rad;
        if (std::isnan(step_rad) || !(std::abs(d_level_db.value - d_first_db) < steady_db)) {
            d_turn_rad = 0;
            d_first_db = d_level_db.value;
        } else {
            d_turn_rad = d_turn_rad * (1 - mean_s / memory_s) +
                         std::clamp(step_rad, -largest_step_rad, largest_step_rad);
        }
        d_turned |= std::abs(d_turn_rad) > proving_rad;
        d_last_rad = d_phase_rad.value;
        d_phase_rad = d_level_db = {};
        d_mean_s = 0;
    }

    bool turned() const { return d_turned; }

private:
    static constexpr double mean_s = 1, memory_s = 300;
    // At 30 dB-Hz, the step from one mean to the next has 0.03 rad and 0.3 dB of noise.
    static constexpr double largest_step_rad = 0.1, steady_db = 1.5;
    static constexpr double proving_rad = 0.5; // A jump adds two steps at most.

    running_mean d_phase_rad, d_level_db; // over the last `d_mean_s`
    double d_mean_s = 0;
    double d_last_rad = unknown; // the mean before
    double d_first_db = unknown; // the level at which the turn began
    double d_turn_rad = 0;
    bool d_turned = false;
};

} // namespace gr::kaisac
