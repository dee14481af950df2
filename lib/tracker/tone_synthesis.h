// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

/*!
 * Adds a tone to `hops` blocks of `hop` samples each.
 *
 * `cycles` gives the tone's phase at the start, middle and end of each block (2 * hops + 1 values),
 * and a parabola interpolates the phase within a block. `amplitude` has one value per block.
 */
inline void
add_tone(sample* out, size_t hops, size_t hop, const double* cycles, const double* amplitude)
{
    for (size_t k = 0; k < hops; k++, cycles += 2) {
        const double bend = 2 * (cycles[2] - 2 * cycles[1] + cycles[0]) / square(hop);
        const double slope = (cycles[2] - cycles[0]) / hop - bend * hop;
        const phasor step_change = turn(2 * bend);
        phasor value = amplitude[k] * turn(cycles[0]), step = turn(slope + bend);
        for (size_t n = 0; n < hop; n++) {
            *out++ += sample(value);
            value *= step;
            step *= step_change;
        }
    }
}

} // namespace gr::kaisac
