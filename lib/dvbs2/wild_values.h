// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac::dvbs2
{

//! Zeroes each value that is NaN, or so large that a sum of squares could overflow.
void zero_wild_values(sample* values, size_t count);

} // namespace gr::kaisac::dvbs2
