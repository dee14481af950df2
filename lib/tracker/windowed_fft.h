// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

namespace gr::kaisac
{

/*!
 * A Hann-windowed DFT in two passes of short ones: down the columns of a matrix, then along its
 * rows.
 *
 * The plan that FFTW estimates for one long DFT takes twice as long.
 */
class windowed_fft
{
public:
    //! `size` is a power of two. White noise shows its power per sample in every bin.
    explicit windowed_fft(size_t size);
    ~windowed_fft();
    windowed_fft(const windowed_fft&) = delete;

    size_t size() const { return d_window.size(); }
    size_t rows() const { return d_rows; }
    size_t columns() const { return d_row.size(); }

    void take(const sample* samples);
    //! Element k is bin `index + k * rows()`.
    const sample* row(size_t index);

private:
    size_t d_rows, d_stride;
    spectrum d_row;
    volk::vector<float> d_window;
    volk::vector<sample> d_matrix, d_twiddles;
    fftwf_plan d_columns_plan;
};

} // namespace gr::kaisac
