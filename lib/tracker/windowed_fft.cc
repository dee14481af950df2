// SPDX-License-Identifier: GPL-3.0-or-later
#include "windowed_fft.h"

#include "vectorised.h"

#include <gnuradio/fft/fft.h>
#include <volk/volk.h>

namespace gr::kaisac
{

namespace
{
// The long FFT is split into short FFTs over the rows and columns of a matrix of samples. With
// FFTW_ESTIMATE, FFTW is efficient for a matrix of up to this many columns and rows.
constexpr size_t best_columns = 2048, most_rows = 64;
// Each row is padded, because otherwise all elements of a column would map to the same cache set.
constexpr size_t padding = 8;

VECTORISED void apply_window(const sample* samples, const float* window, size_t count, sample* out)
{
    const float* __restrict parts = reinterpret_cast<const float*>(samples);
    float* __restrict windowed = reinterpret_cast<float*>(out);
    for (size_t k = 0; k < count; k++) {
        windowed[2 * k] = parts[2 * k] * window[k];
        windowed[2 * k + 1] = parts[2 * k + 1] * window[k];
    }
}
} // namespace

windowed_fft::windowed_fft(size_t size)
    : d_rows(std::clamp<size_t>(size / best_columns, 1, most_rows)),
      d_stride(size / d_rows + padding), d_row(size / d_rows), d_window(size),
      d_matrix(d_rows * d_stride), d_twiddles(size)
{
    for (size_t k = 0; k < size; k++) {
        d_window[k] = hann(k, size) / std::sqrt(0.375 * size);
        d_twiddles[k] = sample(turn(-double(k / columns() * (k % columns())) / size));
    }
    const int length = d_rows;
    auto* matrix = reinterpret_cast<fftwf_complex*>(d_matrix.data());
    const std::scoped_lock lock(gr::fft::planner::mutex());
    d_columns_plan = fftwf_plan_many_dft(1, &length, columns(), matrix, nullptr, d_stride, 1,
                                         matrix, nullptr, d_stride, 1, FFTW_FORWARD, FFTW_ESTIMATE);
}

windowed_fft::~windowed_fft()
{
    const std::scoped_lock lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_columns_plan);
}

void windowed_fft::take(const sample* samples)
{
    for (size_t row = 0; row < d_rows; row++)
        apply_window(samples + row * columns(), &d_window[row * columns()], columns(),
                     &d_matrix[row * d_stride]);
    fftwf_execute(d_columns_plan);
}

const sample* windowed_fft::row(size_t index)
{
    volk_32fc_x2_multiply_32fc(d_row.input(), &d_matrix[index * d_stride],
                               &d_twiddles[index * columns()], columns());
    return d_row.transform().data();
}

} // namespace gr::kaisac
