// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

//! Returns whether the signal at `freq_hz` is mains hum. Hum is a real signal, so it appears on
//! both sides of 0 Hz.
inline bool is_hum(const std::vector<sample>& samples, double sample_rate_hz, double freq_hz)
{
    constexpr double highest_order = 7;      //!< Hum is strong up to the seventh harmonic (420 Hz).
    constexpr double mains_tolerance = 0.01; //!< The mains frequency is stable to 1 %.
    //! Hum is symmetric about 0 Hz. A signal counts as hum only if its mirror image at `-freq_hz`
    //! has more than this fraction of its power.
    constexpr double least_mirror_power = 0.25;
    const auto harmonic = [&](double mains_hz) {
        const double order = std::abs(freq_hz) / mains_hz, whole = std::rint(order);
        return whole <= highest_order && std::abs(order - whole) < mains_tolerance * whole;
    };
    if (!harmonic(50) && !harmonic(60))
        return false;
    const phasor step = turn(freq_hz / sample_rate_hz);
    phasor turned = 1, own = 0, mirror = 0;
    for (const phasor value : samples) {
        own += value * std::conj(turned);
        mirror += value * turned;
        turned *= step;
    }
    return std::norm(mirror) > least_mirror_power * std::norm(own);
}

} // namespace gr::kaisac
