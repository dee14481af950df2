// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

namespace gr::kaisac
{

//! A steady spectral line, as it is at the end of the samples in which it was found.
struct line {
    double freq_hz;
    double rate_hz_s;
    double phase_cycles;
    double amplitude;
    double noise_power; //!< per sample
    double cn0_hz;
};

/*!
 * Finds tones in a fraction of a second of samples.
 *
 * Short FFTs name candidates: their mean shows a weak steady tone, and their maximum a stronger
 * one that sweeps. Each candidate is then integrated coherently over the whole snapshot at every
 * Doppler rate, and must pass a threshold that noise does not reach.
 */
class line_search
{
public:
    line_search(double sample_rate_hz, double max_rate_hz_s);

    //! The lines between two baseband frequencies, strongest first.
    std::vector<line> find(const std::vector<sample>& snapshot, double low_hz, double high_hz);

private:
    struct candidate {
        double freq_hz, time_s, noise_power, score;
    };

    std::vector<candidate>
    candidates(const std::vector<sample>& snapshot, double low_hz, double high_hz);
    bool confirm(const std::vector<sample>& snapshot, const candidate& guess, line& found);
    double bin_hz() const { return d_sample_rate_hz / d_coarse.size(); }

    double d_sample_rate_hz, d_max_rate_hz_s;
    spectrum d_coarse, d_fine;
    volk::vector<float> d_window;
};

} // namespace gr::kaisac
