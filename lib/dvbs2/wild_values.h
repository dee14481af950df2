// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac::dvbs2
{

//! Sets to 0 each value that is not a number, or so large that a sum of its powers could overflow.
inline void zero_wild_values(sample* values, size_t count)
{
    constexpr float largest_value = 1e12;
    float* parts = reinterpret_cast<float*>(values);
    for (size_t k = 0; k < 2 * count; k++)
        parts[k] = std::abs(parts[k]) < largest_value ? parts[k] : 0;
}

} // namespace gr::kaisac::dvbs2
