// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_symbols.h"

namespace gr::kaisac::dvbs2
{

struct phase_path {
    //! The phase is estimated once per this many symbols, which divides both a slot (90) and a
    //! block of pilots (36).
    static constexpr int step_symbols = 9;

    std::vector<double> phases_rad; //!< The unwrapped phase, once per `step_symbols` symbols.
    double walk_rad2;               //!< The estimated variance of the phase change per symbol.
};

/*!
 * Tracks a phase that varies too fast for one estimate per slot, as with a noisy LNB.
 *
 * It runs the forward-backward algorithm on a grid of phases, with the phase modelled as a random
 * walk. Unlike a phase-locked loop it keeps a probability for every phase, so the next pilots can
 * correct a cycle slip.
 */
phase_path trace_phase(const frame_symbols& frame, const std::vector<sample>& points, float noise);

} // namespace gr::kaisac::dvbs2
