// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_symbols.h"

namespace gr::kaisac::dvbs2
{

struct phase_path {
    static constexpr int step_symbols = 9; //!< It divides both a slot and a block of pilots.

    std::vector<double> phases_rad; //!< One for each step of the frame, unwrapped.
    double walk_rad2; //!< The variance of the phase's step per symbol that fits the frame best.
};

/*!
 * Follows a phase that moves too fast for one estimate per slot, as a noisy LNB's does.
 *
 * It runs the forward-backward algorithm over a grid of phases, which models the phase as a random
 * walk. Unlike a loop it keeps every phase in play, so the next pilots undo a cycle slip.
 */
phase_path trace_phase(const frame_symbols& frame, const std::vector<sample>& points, float noise);

} // namespace gr::kaisac::dvbs2
