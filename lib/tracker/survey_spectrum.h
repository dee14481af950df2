// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"
#include "windowed_fft.h"

namespace gr::kaisac
{

//! The power spectrum in which the tracker searches for signals, averaged over short FFTs. The
//! class also estimates the noise floor at each bin.
class survey_spectrum
{
public:
    explicit survey_spectrum(double sample_rate_hz);
    void measure(const std::vector<sample>& snapshot);

    int size() const { return d_fft.size(); }
    double bin_hz() const { return sample_rate_hz / size(); }
    //! Wraps a bin number into the range of the arrays. Bin 0 is at 0 Hz.
    int index(int bin) const { return bin & (size() - 1); }
    double freq_hz(int bin) const { return (index(bin + size() / 2) - size() / 2) * bin_hz(); }

    const double sample_rate_hz;
    int segments = 0;
    // For each bin: the mean and the peak power over the segments, the segment that had the peak,
    // and the noise floor. For white noise, the mean power in a bin equals the power per sample.
    std::vector<float> mean, peak, peak_segment, floor;
    //! Whether the band holds other strong signals. If so, the tracker decimates the samples less,
    //! so that those signals do not alias onto the beacon.
    bool crowded = false;

private:
    void put_in_order(std::vector<float>& values);
    void find_floor();

    windowed_fft d_fft;
    std::vector<float> d_by_rows;
};

} // namespace gr::kaisac
