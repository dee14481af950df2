// SPDX-License-Identifier: GPL-3.0-or-later
#include "mixer.h"

#include "vectorised.h"

namespace gr::kaisac
{

namespace
{
// The most samples mixed in one call. They and the tables of phasors must fit into a 32 kB level-1
// cache together.
constexpr size_t longest_piece = 1024;
constexpr size_t shortest_piece = 32;

// The mixer multiplies each block of samples by a precomputed table of phasors. The table is
// rebuilt when its phase drifts from the tone's by this many cycles over one block. Such an error
// reduces the amplitude by 1 - sinc(0.02), or 0.006 dB.
constexpr double table_error_cycles = 0.02;

// The number of partial sums in the dot product. They fill two of the widest SIMD vectors, so that
// no addition has to wait for the previous one.
constexpr size_t lanes = 32;
// The samples are prefetched one page ahead, because the processor's own prefetcher stops at each
// page boundary.
constexpr size_t cache_line_bytes = 64, prefetched_bytes = 4096;

// Returns the complex dot product of the samples `x` with a table of phasors. It is computed as two
// real dot products: `to_real` gives the real part, and `to_imag` gives the imaginary part. `count`
// is the number of I and Q values, which is twice the number of samples.
//
// VOLK has no such kernel for integer samples. Float samples use this template too, so that both
// types round identically. That matters because integer samples are converted to floats where they
// straddle two buffers, and the result must not depend on where the buffers end.
template <typename Value>
inline sample dot(const Value* x, const float* to_real, const float* to_imag, size_t count)
{
    float real = 0, imag = 0;
    size_t at = 0;
    if (count >= lanes) {
        float reals[lanes] = {}, imags[lanes] = {};
        for (; at + lanes <= count; at += lanes) {
            for (size_t k = 0; k < lanes; k += cache_line_bytes / sizeof(Value))
                __builtin_prefetch(reinterpret_cast<const char*>(x + at + k) + prefetched_bytes);
            for (size_t k = 0; k < lanes; k++) {
                reals[k] += x[at + k] * to_real[at + k];
                imags[k] += x[at + k] * to_imag[at + k];
            }
        }
        for (size_t k = 0; k < 8; k++) {
            real += (reals[k] + reals[k + 8]) + (reals[k + 16] + reals[k + 24]);
            imag += (imags[k] + imags[k + 8]) + (imags[k + 16] + imags[k + 24]);
        }
    }
    for (; at < count; at++) {
        real += x[at] * to_real[at];
        imag += x[at] * to_imag[at];
    }
    return {real, imag};
}

VECTORISED sample dot(const sample* x, const float* to_real, const float* to_imag, size_t count)
{
    return dot(reinterpret_cast<const float*>(x), to_real, to_imag, 2 * count);
}

VECTORISED sample dot(const short_sample* x,
                      const float* to_real,
                      const float* to_imag,
                      size_t count)
{
    return dot(reinterpret_cast<const int16_t*>(x), to_real, to_imag, 2 * count) /
           short_sample::full_scale;
}
} // namespace

// The table of phasors covers about an eighth of `span`, the number of samples that the caller
// integrates over. A short table accumulates less phase error when the tone's frequency drifts, so
// it has to be recomputed less often.
mixer::mixer(size_t span)
    : d_to_real(2 * (span < shortest_piece
                         ? span + 1
                         : std::clamp(span / 8 / 16 * 16, shortest_piece, longest_piece))),
      d_to_imag(d_to_real.size())
{
}

void mixer::fill_table(double cycles_per_sample)
{
    d_table_cycles_per_sample = cycles_per_sample;
    const phasor step = turn(-cycles_per_sample);
    phasor value = 1;
    for (size_t k = 0; k < d_to_real.size(); k += 2, value *= step) {
        d_to_real[k] = d_to_imag[k + 1] = value.real();
        d_to_real[k + 1] = -(d_to_imag[k] = value.imag());
    }
}

template <typename Sample>
phasor mixer::mix(const Sample* x, size_t count, double cycles, double cycles_per_sample)
{
    if (std::abs(cycles_per_sample - d_table_cycles_per_sample) * piece_size() > table_error_cycles)
        fill_table(cycles_per_sample);
    const sample sum = dot(x, d_to_real.data(), d_to_imag.data(), count);
    const double lag_cycles = (cycles_per_sample - d_table_cycles_per_sample) * (count - 1) / 2;
    return phasor(sum) * turn(-cycles - lag_cycles);
}

template phasor mixer::mix(const sample*, size_t, double, double);
template phasor mixer::mix(const short_sample*, size_t, double, double);

} // namespace gr::kaisac
