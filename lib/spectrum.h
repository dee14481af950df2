// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <fftw3.h>
#include <volk/volk_alloc.hh>

namespace gr::kaisac
{

//! Returns the least power of two that is not under `count`.
inline size_t power_of_two_above(double count)
{
    size_t size = 1;
    while (size < count)
        size *= 2;
    return size;
}

/*!
 * A power spectrum. gr::fft is not used because it times its plans: that takes seconds at the
 * sizes of a search, and lets rounding differ from run to run.
 */
class spectrum
{
public:
    explicit spectrum(size_t size);
    ~spectrum();
    spectrum(const spectrum&) = delete;
    spectrum& operator=(const spectrum&) = delete;

    size_t size() const { return d_input.size(); }
    sample* input() { return d_input.data(); }

    //! The input's DFT, with zero frequency first.
    const volk::vector<sample>& transform();
    //! The squared magnitude of that.
    const volk::vector<float>& power();
    //! The DFT that either of the two computed last.
    const volk::vector<sample>& bins() const { return d_output; }

private:
    volk::vector<sample> d_input, d_output;
    volk::vector<float> d_power;
    fftwf_plan d_plan;
};

} // namespace gr::kaisac
