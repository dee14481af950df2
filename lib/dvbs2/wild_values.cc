// SPDX-License-Identifier: GPL-3.0-or-later
#include "wild_values.h"

#include "vectorised.h"

namespace gr::kaisac::dvbs2
{

VECTORISED void zero_wild_values(sample* values, size_t count)
{
    constexpr float largest_value = 1e12;
    float* parts = reinterpret_cast<float*>(values);
    for (size_t k = 0; k < 2 * count; k++)
        parts[k] = std::abs(parts[k]) < largest_value ? parts[k] : 0;
}

} // namespace gr::kaisac::dvbs2
