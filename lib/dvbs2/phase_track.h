// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "constellation.h"

namespace gr::kaisac::dvbs2
{

//! What is believed of the carrier before a frame, per symbol.
struct carrier_belief {
    double freq_rad, freq_variance_rad2;
    double walk_rad2; //!< the variance of the phase's random step
};

//! What a frame showed once its data was known.
struct link_measure {
    double esn0;      //!< with what is left of the phase noise counted as noise
    double walk_rad2; //!< unbiased, so it can be negative
    double walk_sigma_rad2;
};

/*!
 * One frame's level, noise and carrier phase.
 *
 * A Kalman filter goes through the slots. The header and the pilots give the phase itself, and the
 * data gives its error for as long as that is small. A pass backwards then smooths the phase.
 */
class phase_track
{
public:
    phase_track(const sample* symbols,
                const frame_format& format,
                const constellation& points,
                const carrier_belief& before);

    //! By the header and the pilots alone.
    double esn0() const { return d_esn0; }
    const carrier_belief& after() const { return d_after; }

    std::vector<soft_bit> soft_bits() const;
    link_measure measure(const bits& codeword) const;

private:
    struct stretch {
        int first, count;
        int slot; //!< -1 for the header or pilots
        double phase_rad = 0, variance_rad2 = 0;

        double middle() const { return first + count / 2.0; }
    };

    void strip(const sample* symbols, double freq_rad);
    phasor mean_of(const stretch& known) const;
    void measure_level();
    void filter();
    void smooth(double freq_rad);
    sample correction(double phase_rad) const;

    frame_format d_format;
    const constellation& d_points;
    carrier_belief d_before, d_after;
    std::vector<stretch> d_stretches;
    std::vector<sample> d_symbols;
    double d_amplitude = 1, d_esn0 = 1, d_noise = 1;
};

} // namespace gr::kaisac::dvbs2
