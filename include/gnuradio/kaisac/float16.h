// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::kaisac
{

//! An IEEE 754 binary16 number, which NumPy reads directly. It is used for values in dB, and stores
//! those below 16 dB to within 0.004 dB.
class float16
{
public:
    float16(double value) : d_bits(std::isnan(value) ? not_a_number : rounded(value)) {}

    operator double() const
    {
        const int exponent = d_bits >> 10 & 31, fraction = d_bits & 1023;
        const double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                            : exponent     ? std::ldexp(1024 + fraction, exponent - 25)
                                           : std::ldexp(fraction, -24);
        return d_bits >> 15 ? -size : size;
    }

private:
    static constexpr uint16_t not_a_number = 0x7e00;

    static uint16_t rounded(double value)
    {
        const double size = std::min(std::abs(value), 65536.0);
        const int exponent = std::ilogb(std::max(size, 0x1p-14));
        // A fraction that rounds up carries into the exponent.
        return std::signbit(value) << 15 |
               (((exponent + 14) << 10) + std::lrint(std::ldexp(size, 10 - exponent)));
    }

    uint16_t d_bits;
};

} // namespace gr::kaisac
