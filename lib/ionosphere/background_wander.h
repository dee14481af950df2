// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

//! How steady the quiet background has been, and so how far off a held one may be.
class background_wander
{
public:
    //! Takes a quiet epoch's dVTEC, which is what turns the background's slope.
    void add(double dvtec_tecu, double step_s, double background_s)
    {
        // The start of a flare comes before its alarm, and must not count as wander.
        const double limit_tecu = 3 * std::sqrt(variance_tecu2(0)) + least_limit_tecu;
        dvtec_tecu = std::clamp(dvtec_tecu, -limit_tecu, limit_tecu);
        d_turn_tecu_s = (d_turn_tecu_s + dvtec_tecu * step_s / square(background_s)) /
                        (1 + step_s / turn_memory_s);
        d_level_tecu2.add(square(dvtec_tecu), memory_s / step_s);
        d_slope_tecu2_s2.add(square(d_turn_tecu_s), memory_s / step_s);
        d_prior /= 1 + step_s / prior_memory_s;
    }

    double variance_tecu2(double held_s) const
    {
        const double level = d_level_tecu2.value + square(d_prior * prior_level_tecu);
        const double turning = std::max(d_slope_tecu2_s2.value - square(noise_turn_tecu_s),
                                        d_slope_tecu2_s2.value / 4);
        const double slope = square(slope_gain) * turning + square(d_prior * prior_slope_tecu_s);
        return level + slope * square(held_s);
    }

private:
    // Several periods of a travelling wave, which takes 15 to 60 minutes.
    static constexpr double memory_s = 3600, turn_memory_s = 1800;
    // So that the estimate can grow from a still sky.
    static constexpr double least_limit_tecu = 0.02;
    static constexpr double slope_gain = 2;           // a slope goes on turning after it is held
    static constexpr double noise_turn_tecu_s = 2e-5; // what thermal noise alone makes of it
    // A middling sky stands in until this one has been watched for a while.
    static constexpr double prior_level_tecu = 0.05, prior_slope_tecu_s = 2e-4,
                            prior_memory_s = 400;

    running_mean d_level_tecu2, d_slope_tecu2_s2;
    double d_turn_tecu_s = 0, d_prior = 1;
};

} // namespace gr::kaisac
