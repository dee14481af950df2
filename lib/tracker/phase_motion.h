// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

/*!
 * Distinguishes a carrier at 0 Hz from the radio's DC offset, whose phase is constant.
 *
 * A signal counts as a carrier once its phase has rotated gradually while its level stayed
 * constant. Both conditions are needed: a DC offset can jump when the gain changes, and its phase
 * can rotate while the radio's DC correction reduces it. The accumulated rotation decays with time,
 * so slow thermal drift never reaches the threshold.
 */
class phase_motion
{
public:
    //! Adds one frame. `phase_cycles` is unwrapped, and is NaN where the phase is not continuous.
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
    // `d_turn_rad` sums the phase changes from each second to the next. These limits keep a
    // changing DC offset out of that sum:
    // - `largest_step_rad` caps each change. Noise causes only 0.03 rad at 30 dB-Hz.
    // - A level change of `steady_db` resets the sum. Noise causes only 0.3 dB at 30 dB-Hz.
    static constexpr double largest_step_rad = 0.1, steady_db = 1.5;
    // A DC offset has a constant phase, so a signal whose phase has rotated this far is a carrier.
    // A single phase jump cannot reach this value, because of the cap `largest_step_rad`.
    static constexpr double proving_rad = 0.5;

    running_mean d_phase_rad, d_level_db; // The means over the current 1 s interval.
    double d_mean_s = 0;                  // The length of the current interval so far.
    double d_last_rad = unknown;          // The mean phase of the previous interval.
    double d_first_db = unknown;          // The level when `d_turn_rad` was last reset.
    // The total rotation of the phase, which is compared with `proving_rad`. Old rotation is
    // forgotten with the time constant `memory_s`.
    double d_turn_rad = 0;
    bool d_turned = false;
};

} // namespace gr::kaisac
