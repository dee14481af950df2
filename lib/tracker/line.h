// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

//! A survey takes two carriers for one within two of its bins.
constexpr double resolved_hz = 150;

//! Something narrow in the spectrum, as it is at the end of the samples in which it was found.
struct line {
    double freq_hz = 0;
    double rate_hz_s = 0;
    double cn0_hz = 0;      //!< of all that belongs to it
    double noise_power = 0; //!< per sample
    bool wide = false;      //!< much of its power is smeared or keyed into a band
    bool eligible = true;   //!< by its place and kind, it may be the beacon
    bool may_be_dc = true;  //!< false if the user says that the input has no DC offset

    // Its steady carrier. The amplitude is 0 if it has none.
    double amplitude = 0;
    double phase_cycles = 0;
    double carrier_power = 0;           //!< as power()
    std::vector<double> sidebands_hz{}; //!< how far from it each pair lies
    double sidebands_cn0_hz = 0;        //!< their part of `cn0_hz`

    double power() const { return cn0_hz * noise_power; } //!< times the sample rate
    bool steady() const { return amplitude > 0; }
    bool has_sideband(double offset_hz, double within_hz) const
    {
        return std::any_of(sidebands_hz.begin(), sidebands_hz.end(), [&](double own_hz) {
            return std::abs(own_hz - std::abs(offset_hz)) < within_hz;
        });
    }
    //! Whether it lies where a direct-conversion radio has its DC offset.
    bool at_center() const { return may_be_dc && steady() && std::abs(freq_hz) < 1; }
};

//! Another carrier in or near a followed line's band.
struct neighbour {
    double freq_hz, rate_hz_s, doubt_hz;
    double power; //!< as line::power()
    int number;
};

/*!
 * Half the band that counts as a wide line's own.
 *
 * 1 kHz holds 98 % of a carrier behind the LNB of EN 302 307-1, H.8, and 400 baud Manchester code
 * whole. At 36 dB-Hz its noise still adds less to the level's scatter than a bare tone has.
 */
constexpr double widest_band_hz = 1000;
inline double own_band_hz(double sample_rate_hz)
{
    return std::min(widest_band_hz, sample_rate_hz / 4);
}

//! The part of the spectrum in which a line and its noise are measured.
struct passband {
    //! Real samples mirror every line, so only one side of 0 Hz counts: 1, -1, or 0 for both.
    int side = 0;
    double center_hz = 0, half_hz = INFINITY; //!< What a receiver's narrow filter passes.

    bool is_narrow() const { return std::isfinite(half_hz); }
    bool holds(double freq_hz, double sample_rate_hz) const
    {
        return (side == 0 || side * std::remainder(freq_hz, sample_rate_hz) > 0) &&
               (!is_narrow() ||
                std::abs(std::remainder(freq_hz - center_hz, sample_rate_hz)) < half_hz);
    }
};

} // namespace gr::kaisac
