// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phase_track.h"

namespace gr::kaisac::dvbs2
{

/*!
 * Estimates the carrier's frequency and drift from one frame. Returns a list of candidates, with
 * the most likely first.
 *
 * `rough` is the estimate from the header. Raising the data symbols to a power gives one candidate,
 * if its peak is clear of the noise. The pilots give several candidates, because frequencies that
 * differ by one cycle per pilot spacing look the same to them.
 */
std::vector<carrier_belief>
search_carrier(const frame_view& frame, const constellation& points, const carrier_belief& rough);

} // namespace gr::kaisac::dvbs2
