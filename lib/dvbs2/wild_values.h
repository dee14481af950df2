// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac::dvbs2
{

//! Sets to 0 each value that is not a number, or so large that a sum of its powers could overflow.
void zero_wild_values(sample* values, size_t count);

} // namespace gr::kaisac::dvbs2
