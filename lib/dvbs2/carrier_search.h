// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phase_track.h"

namespace gr::kaisac::dvbs2
{

/*!
 * Finds the frequency and its rate from one frame, and returns candidates, the likeliest first.
 *
 * `rough` is what the header says. A power of the data gives one answer where it stands out of the
 * noise. The pilots give several, since they cannot tell frequencies apart by a cycle between two.
 */
std::vector<carrier_belief>
search_carrier(const frame_view& frame, const constellation& points, const carrier_belief& rough);

} // namespace gr::kaisac::dvbs2
