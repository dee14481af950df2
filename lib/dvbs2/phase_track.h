// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "constellation.h"
#include "frame_symbols.h"

namespace gr::kaisac::dvbs2
{

//! An estimate of the carrier at a frame's first symbol. The unit of time is one symbol.
struct carrier_belief {
    double freq_rad = 0, rate_rad = 0; //!< The frequency and its drift.
    double ff = 0, fr = 0, rr = 0;     //!< The covariance of the frequency (f) and the drift (r).
    double walk_rad2 = 0; //!< The phase noise, as the variance of the phase step per symbol.

    //! Whether the phase varies too much within a slot for one estimate per slot.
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

//! Measurements that use a decoded frame's data as the reference.
struct link_measure {
    double esn0; //!< The Es/N0, with the residual phase noise counted as noise.
    //! The phase noise, as the variance of the phase change per symbol. The expected effect of
    //! thermal noise is subtracted, so the value can be negative.
    double walk_rad2;
    double walk_sigma_rad2; //!< The standard error of `walk_rad2`.
};

/*!
 * Tracks the carrier's phase through one frame.
 *
 * A Kalman filter runs through the slots. The header and the pilots measure the absolute phase. The
 * data measures the phase error, provided that the error is small. A backward pass then smooths the
 * estimates. With rapid phase noise, `trace_phase` supplies the phase, and the filter estimates
 * only the frequency and the drift.
 */
class phase_track
{
public:
    phase_track(const frame_view& frame, const constellation& points, const carrier_belief& before);

    double esn0() const { return d_frame.esn0; }
    const carrier_belief& after() const { return d_after; }
    //! Returns whether the phase stayed locked through the frame, which means that at most 1 in 16
    //! blocks of known symbols showed a cycle slip. It is false if the header is the only such
    //! block.
    bool held() const { return d_known > 1 && d_slips <= d_known / 16; }

    std::vector<soft_bit> soft_bits() const;
    link_measure measure(const bits& codeword) const;
    //! Returns a few slots of data symbols, after phase and gain correction.
    std::vector<sample> some_points() const;

private:
    struct estimate {
        double phase_rad, variance_rad2;
    };

    std::vector<double> remove_rapid_phase();
    void filter(const std::vector<double>& traced_rad);
    void smooth();
    double trend_rad(size_t segment) const;
    sample correction(double phase_rad) const;

    frame_format d_format;
    const constellation& d_points;
    carrier_belief d_before, d_after;
    frame_symbols d_frame;
    std::vector<estimate> d_phases; // One estimate for each header, pilot block and slot.
    double d_noise;
    // The number of blocks of known symbols (header and pilots), and how many of them showed a
    // cycle slip.
    int d_known = 0, d_slips = 0;
};

} // namespace gr::kaisac::dvbs2
