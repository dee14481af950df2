// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

namespace gr::kaisac
{

/*!
 * Computes a long Hann-windowed DFT as two passes of short DFTs: first down the columns of a
 * matrix, then along its rows.
 *
 * A single long DFT planned with FFTW_ESTIMATE takes twice as long.
 */
class windowed_fft
{
public:
    //! `size` must be a power of two. The output is scaled so that, for white noise, the mean power
    //! in each bin equals the power per sample.
    explicit windowed_fft(size_t size);
    ~windowed_fft();
    windowed_fft(const windowed_fft&) = delete;

    size_t size() const { return d_window.size(); }
    size_t rows() const { return d_rows; }
    size_t columns() const { return d_row.size(); }

    //! Performs the first pass of the DFT. It windows `size()` samples, writes them row by row into
    //! a matrix of `rows()` by `columns()` values, and transforms each column.
    void take(const sample* samples);
    //! Transforms one row and returns it. Its element k is bin `index + k * rows()`.
    const sample* row(size_t index);

private:
    size_t d_rows, d_stride;
    spectrum d_row;
    volk::vector<float> d_window;
    volk::vector<sample> d_matrix, d_twiddles;
    fftwf_plan d_columns_plan;
};

} // namespace gr::kaisac
