// SPDX-License-Identifier: GPL-3.0-or-later
#include "spectrum.h"

#include <gnuradio/fft/fft.h>
#include <volk/volk.h>

namespace gr::kaisac
{

spectrum::spectrum(size_t size) : d_input(size), d_output(size), d_power(size)
{
    const std::scoped_lock lock(gr::fft::planner::mutex());
    d_plan = fftwf_plan_dft_1d(size, reinterpret_cast<fftwf_complex*>(d_input.data()),
                               reinterpret_cast<fftwf_complex*>(d_output.data()), FFTW_FORWARD,
                               FFTW_ESTIMATE);
}

spectrum::~spectrum()
{
    const std::scoped_lock lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

const volk::vector<sample>& spectrum::transform()
{
    fftwf_execute(d_plan);
    return d_output;
}

const volk::vector<float>& spectrum::power()
{
    transform();
    volk_32fc_magnitude_squared_32f(d_power.data(), d_output.data(), size());
    return d_power;
}

} // namespace gr::kaisac
