// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "vectorised.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace gr::kaisac
{

/*!
 * Returns the same result as median(), several times faster, for floats that are not negative.
 *
 * Such floats sort in the same order as their bit patterns. The function bisects the range of bit
 * patterns, which needs only counting loops that the compiler can vectorise.
 */
VECTORISED static float median_power(const float* powers, int count)
{
    const auto bits_of = [&](int k) {
        int32_t bits;
        std::memcpy(&bits, powers + k, sizeof bits);
        return bits & INT32_MAX;
    };
    int32_t low = INT32_MAX, high = 0;
    for (int k = 0; k < count; k++) {
        low = std::min(low, bits_of(k));
        high = std::max(high, bits_of(k));
    }
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        int32_t not_over = 0, highest_under = 0, lowest_over = INT32_MAX;
        for (int k = 0; k < count; k++) {
            const int32_t bits = bits_of(k), over = -int32_t(bits > middle);
            not_over += 1 + over;
            highest_under = std::max(highest_under, bits & ~over);
            lowest_over = std::min(lowest_over, (bits | ~over) & INT32_MAX);
        }
        if (not_over == count / 2)
            low = high = lowest_over;
        else if (not_over > count / 2)
            high = highest_under;
        else
            low = lowest_over;
    }
    float power;
    std::memcpy(&power, &low, sizeof power);
    return power;
}

} // namespace gr::kaisac
