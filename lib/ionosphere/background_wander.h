// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

//! Measures how much the quiet background TEC varies. The estimate of the background is frozen
//! during a flare, and this class predicts the error that results.
class background_wander
{
public:
    //! Adds the dVTEC of an epoch with no alarm. Without a flare, dVTEC is simply the error of the
    //! background estimate. `background_s` is the time constant of that estimate.
    void add(double dvtec_tecu, double step_s, double background_s)
    {
        // The value is clipped, because a flare starts before its alarm and must not count as
        // background variation.
        const double limit_tecu = 3 * std::sqrt(variance_tecu2(0)) + least_limit_tecu;
        dvtec_tecu = std::clamp(dvtec_tecu, -limit_tecu, limit_tecu);
        d_slope_change_tecu_s =
            (d_slope_change_tecu_s + dvtec_tecu * step_s / square(background_s)) /
            (1 + step_s / slope_change_memory_s);
        d_level_tecu2.add(square(dvtec_tecu), memory_s / step_s);
        d_slope_tecu2_s2.add(square(d_slope_change_tecu_s), memory_s / step_s);
        d_prior /= 1 + step_s / prior_memory_s;
    }

    //! The estimate of the background TEC is frozen during a flare. Returns the variance of that
    //! estimate's error, `held_s` seconds after it was frozen.
    double variance_tecu2(double held_s) const
    {
        const double level = d_level_tecu2.value + square(d_prior * prior_level_tecu);
        const double slope_change_tecu2_s2 =
            std::max(d_slope_tecu2_s2.value - square(thermal_slope_change_tecu_s),
                     d_slope_tecu2_s2.value / 4);
        const double slope =
            square(slope_gain) * slope_change_tecu2_s2 + square(d_prior * prior_slope_tecu_s);
        return level + slope * square(held_s);
    }

private:
    // The background TEC varies with travelling ionospheric disturbances, whose periods are 15 to
    // 60 minutes. The two averaging times below are of the same order.
    // - `memory_s` is the averaging time for the variances of the background TEC and of its slope.
    // - `slope_change_memory_s` is the interval over which a change of that slope is measured.
    static constexpr double memory_s = 3600, slope_change_memory_s = 1800;
    // `add` clips dVTEC at three standard deviations plus this margin. Without the margin, a
    // variance near zero would clip every new value to near zero, and could hardly grow again.
    static constexpr double least_limit_tecu = 0.02;
    // A safety factor on the error in the background TEC's slope. The true slope keeps changing
    // during a flare, while its estimate is frozen.
    static constexpr double slope_gain = 2;
    // Thermal noise alone makes the slope of the background TEC appear to change by about this much
    // (rms). The square of this value is subtracted from the slope's measured variance.
    static constexpr double thermal_slope_change_tecu_s = 2e-5;
    // Initial values for the rms errors of the estimated background TEC and of its slope. They are
    // typical of a moderately disturbed ionosphere. They are added in quadrature to the measured
    // errors, and decay to 0 with the time constant `prior_memory_s`.
    static constexpr double prior_level_tecu = 0.05, prior_slope_tecu_s = 2e-4,
                            prior_memory_s = 400;

    running_mean d_level_tecu2, d_slope_tecu2_s2;
    double d_slope_change_tecu_s = 0; // The recent change of the background's slope.
    // The weight of the assumed initial errors, `prior_level_tecu` and `prior_slope_tecu_s`. It
    // decays from 1 towards 0 as measurements take their place.
    double d_prior = 1;
};

} // namespace gr::kaisac
