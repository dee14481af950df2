// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "constellation.h"
#include "frame_symbols.h"

namespace gr::kaisac::dvbs2
{

//! What is believed of the carrier at a frame's first symbol, per symbol.
struct carrier_belief {
    double freq_rad = 0, rate_rad = 0;
    double ff = 0, fr = 0, rr = 0; //!< the covariance of those two
    double walk_rad2 = 0;          //!< the variance of the phase's random step

    //! Whether the phase moves too far within a slot for one estimate of it.
    bool is_rapid() const { return walk_rad2 > square(0.5 * pi / 180); }

    carrier_belief after(double symbols) const
    {
        return {freq_rad + symbols * rate_rad,
                rate_rad,
                ff + symbols * (2 * fr + symbols * rr),
                fr + symbols * rr,
                rr,
                walk_rad2};
    }
};

//! What a frame showed once its data was known.
struct link_measure {
    double esn0;      //!< with what is left of the phase noise counted as noise
    double walk_rad2; //!< unbiased, so it can be negative
    double walk_sigma_rad2;
};

/*!
 * One frame's carrier phase.
 *
 * A Kalman filter goes through the slots. The header and the pilots give the phase itself, and the
 * data gives its error for as long as that is small. A pass backwards then smooths the phase.
 * Under rapid phase noise, trace_phase() gives the phase, and the filter only finds its trend.
 */
class phase_track
{
public:
    phase_track(const frame_view& frame, const constellation& points, const carrier_belief& before);

    double esn0() const { return d_frame.esn0; }
    const carrier_belief& after() const { return d_after; }
    //! Whether there are known symbols after the header, and their phase was as expected.
    bool held() const { return d_known > 1 && d_slips <= d_known / 16; }

    std::vector<soft_bit> soft_bits() const;
    link_measure measure(const bits& codeword) const;
    //! A few slots of data, as they are demapped.
    std::vector<sample> some_points() const;

private:
    struct estimate {
        double phase_rad, variance_rad2;
    };

    std::vector<double> remove_rapid_phase();
    void filter(const std::vector<double>& traced_rad);
    void smooth();
    double trend_rad(size_t stretch) const;
    sample correction(double phase_rad) const;

    frame_format d_format;
    const constellation& d_points;
    carrier_belief d_before, d_after;
    frame_symbols d_frame;
    std::vector<estimate> d_phases; // for each stretch
    double d_noise;
    int d_known = 0, d_slips = 0;
};

} // namespace gr::kaisac::dvbs2
