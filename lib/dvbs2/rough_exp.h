// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::kaisac::dvbs2
{

//! Approximates exp(x) for x <= 0 as (1 + x/32)^32. Unlike std::exp, it can be vectorised.
inline float rough_exp(float x)
{
    float value = 1 + x / 32;
    value = value > 0.25f ? value : 0.25f; // This limit avoids denormal numbers, which are slow.
    for (int k = 0; k < 5; k++)
        value *= value;
    return value;
}

} // namespace gr::kaisac::dvbs2
