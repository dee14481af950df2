// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

namespace gr::kaisac::dvbs2
{

/*!
 * Removes a radio's DC offset and narrow spurs from its samples.
 *
 * The samples are cut into Hann windows that overlap by half. A running mean removes a steady DC
 * offset. A spur or a varying DC offset shows as a peak in a window's spectrum, and the bins of
 * that peak are subtracted. From a clean signal, only the running mean is subtracted.
 */
class spur_filter
{
public:
    explicit spur_filter(double samples_per_symbol);

    //! Appends the filtered samples to `clean`. The output lags the input by at most one window.
    void add(const sample* samples, size_t count, std::vector<sample>& clean);
    //! Appends the samples that are still buffered.
    void finish(std::vector<sample>& clean);

private:
    void filter_window(std::vector<sample>& clean);
    bool follow_dc_offset();
    bool find_spurs();

    const size_t d_hop; // Half a window.
    const double d_samples_per_symbol;
    spectrum d_fft;
    std::vector<float> d_window;
    std::vector<sample> d_samples; // The window that is being filled.
    // `d_spurs` is the spurs' waveform in the current window. The windows overlap by half, so its
    // second half is saved in `d_tail` and subtracted when the next window is filtered.
    std::vector<sample> d_spurs, d_tail;
    sample d_dc_offset, d_last_dc_offset;
    int d_averaged_windows = 0;
    int64_t d_windows = 0, d_watch_until = 0;
};

} // namespace gr::kaisac::dvbs2
