// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

namespace gr::kaisac::dvbs2
{

/*!
 * Removes a radio's DC offset and narrow spurs from its samples.
 *
 * The samples are cut into Hann windows that overlap by half. A running mean removes a steady DC
 * offset. A spur, or a DC offset that moves, stands out of a window's spectrum, and those bins are
 * subtracted. A clean signal loses nothing but the running mean.
 */
class spur_filter
{
public:
    explicit spur_filter(double samples_per_symbol);

    //! Appends to `clean`, which lags the input by at most one window.
    void add(const sample* samples, size_t count, std::vector<sample>& clean);
    //! Appends the rest.
    void finish(std::vector<sample>& clean);

private:
    void filter_window(std::vector<sample>& clean);
    bool follow_dc_offset();
    bool find_spurs();

    const size_t d_hop; // Half a window.
    const double d_samples_per_symbol;
    spectrum d_fft;
    std::vector<float> d_window;
    std::vector<sample> d_samples;       // The window that is being filled.
    std::vector<sample> d_spurs, d_tail; // Those of this window, and of the last one's second half.
    sample d_dc_offset, d_last_dc_offset;
    int d_averaged_windows = 0;
    int64_t d_windows = 0, d_watch_until = 0;
};

} // namespace gr::kaisac::dvbs2
