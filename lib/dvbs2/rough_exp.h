// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::kaisac::dvbs2
{

//! Returns (1 + x/32)^32, for x up to 0. Unlike std::exp, a loop over it is vectorised.
inline float rough_exp(float x)
{
    float value = 1 + x / 32;
    value = value > 0.25f ? value : 0.25f; // The floor keeps slow denormal numbers away.
    for (int k = 0; k < 5; k++)
        value *= value;
    return value;
}

} // namespace gr::kaisac::dvbs2
