// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <fftw3.h>
#include <volk/volk_alloc.hh>

namespace gr::kaisac
{

//! Returns the smallest power of two that is at least `count`.
inline size_t power_of_two_above(double count)
{
    size_t size = 1;
    while (size < count)
        size *= 2;
    return size;
}

/*!
 * Computes a DFT and its power spectrum with FFTW.
 *
 * gr::fft is not used because it chooses its plans by timing them. That takes seconds at the sizes
 * of a spectrum search, and makes the rounding differ from run to run.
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

    //! Computes and returns the DFT of the input, with 0 Hz first.
    const volk::vector<sample>& transform();
    //! Computes the DFT and returns its squared magnitude.
    const volk::vector<float>& power();
    //! Returns the DFT from the last call of transform() or power().
    const volk::vector<sample>& bins() const { return d_output; }

private:
    volk::vector<sample> d_input, d_output;
    volk::vector<float> d_power;
    fftwf_plan d_plan;
};

} // namespace gr::kaisac
