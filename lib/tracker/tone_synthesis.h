// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

/*!
 * Adds a tone to `hops * hop` samples.
 *
 * `cycles` has its phase at every half hop (2 hops + 1 values) and is followed by a parabola over
 * each hop; `amplitude` has one value per hop.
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
