// SPDX-License-Identifier: GPL-3.0-or-later
#include "mixer.h"

#include <volk/volk.h>

namespace gr::kaisac
{

namespace
{
// The table and a piece of the signal must share a 32 kB level-1 cache.
constexpr size_t longest_piece = 1024;
constexpr size_t shortest_piece = 32;

// Loses 1 - sinc(0.02) of the amplitude, or 0.006 dB.
constexpr double table_error_cycles = 0.02;
} // namespace

// Short pieces tolerate more Doppler before the table must be rebuilt.
mixer::mixer(size_t span)
    : d_table(span < shortest_piece ? span + 1
                                    : std::clamp(span / 8 / 16 * 16, shortest_piece, longest_piece))
{
}

phasor mixer::mix(const sample* x, size_t count, double cycles, double cycles_per_sample)
{
    if (std::abs(cycles_per_sample - d_table_cycles_per_sample) * piece_size() >
        table_error_cycles) {
        d_table_cycles_per_sample = cycles_per_sample;
        const phasor step = turn(-cycles_per_sample);
        phasor value = 1;
        for (auto& entry : d_table) {
            entry = sample(value);
            value *= step;
        }
    }
    sample sum;
    // Always the unaligned kernel, so that rounding does not depend on the buffer's address.
    volk_32fc_x2_dot_prod_32fc_u(&sum, x, d_table.data(), count);
    const double lag_cycles = (cycles_per_sample - d_table_cycles_per_sample) * (count - 1) / 2;
    return phasor(sum) * turn(-cycles - lag_cycles);
}

} // namespace gr::kaisac
