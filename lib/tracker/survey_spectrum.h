// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"
#include "windowed_fft.h"

namespace gr::kaisac
{

//! The spectrum of a fraction of a second, in segments, and the noise under each of its bins.
class survey_spectrum
{
public:
    explicit survey_spectrum(double sample_rate_hz);
    void measure(const std::vector<sample>& snapshot);

    int size() const { return d_fft.size(); }
    double bin_hz() const { return sample_rate_hz / size(); }
    //! Bins count from 0 Hz, and wrap around.
    int index(int bin) const { return bin & (size() - 1); }
    double freq_hz(int bin) const { return (index(bin + size() / 2) - size() / 2) * bin_hz(); }

    const double sample_rate_hz;
    int segments = 0;
    // White noise shows its power per sample in every bin.
    std::vector<float> mean, peak, peak_segment, floor;
    //! Whether other signals are strong enough to fold into a coarsely decimated band.
    bool crowded = false;

private:
    void put_in_order(std::vector<float>& values);
    void find_floor();

    windowed_fft d_fft;
    std::vector<float> d_by_rows;
};

} // namespace gr::kaisac
