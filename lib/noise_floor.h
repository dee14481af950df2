// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

#include <array>

namespace gr::kaisac
{

//! The loop runs once per dump, and is judged once per frame.
constexpr size_t dumps_per_frame = 64;

/*!
 * The noise beside a tracked tone, from the spectrum of its in-phase residual.
 *
 * Neither the loop nor oscillator phase noise reaches that component, and spurs stand out in
 * the spectrum and are left out.
 */
class noise_floor
{
public:
    noise_floor();
    void reset(double noise_power);

    //! Takes a frame's residuals, each scaled to one sample's noise.
    void add(const std::array<double, dumps_per_frame>& residuals);
    double power() const { return d_power.value; }

private:
    spectrum d_spectrum{dumps_per_frame};
    std::array<double, dumps_per_frame> d_window;
    std::array<double, dumps_per_frame / 2> d_sum{};
    size_t d_frames = 0;
    running_mean d_power;
};

} // namespace gr::kaisac
