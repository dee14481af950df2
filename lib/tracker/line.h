// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

//! A spectrum search cannot separate two carriers that are closer than this, which is about two FFT
//! bins.
constexpr double resolved_hz = 150;

//! A signal that a spectrum search has found: the beacon, a spur or another carrier. The values
//! apply at the end of the samples that were searched.
struct line {
    double freq_hz = 0;
    double rate_hz_s = 0;
    double cn0_hz = 0;      //!< The C/N0 of the whole signal, including sidebands and spread power.
    double noise_power = 0; //!< The noise power per sample.
    bool wide = false; //!< Whether phase noise or modulation spreads much of the power over a band.
    bool eligible = true;  //!< Whether its frequency and type allow it to be the beacon.
    bool may_be_dc = true; //!< False if the user has declared that the input has no DC offset.

    // The following members describe the signal's coherent carrier. The amplitude is 0 if the
    // signal has no such carrier.
    double amplitude = 0;
    double phase_cycles = 0;
    double carrier_power = 0;           //!< The carrier's power, in the units of power().
    std::vector<double> sidebands_hz{}; //!< The offset of each sideband pair from the carrier.
    double sidebands_cn0_hz = 0;        //!< The part of `cn0_hz` that is in the sidebands.

    //! Returns a value proportional to the signal's power, for comparing signals with each other.
    //! It is the power times the sample rate, because `noise_power` is N0 times the sample rate.
    double power() const { return cn0_hz * noise_power; }
    //! Returns whether the signal has a coherent carrier.
    bool steady() const { return amplitude > 0; }
    bool has_sideband(double offset_hz, double within_hz) const
    {
        return std::any_of(sidebands_hz.begin(), sidebands_hz.end(), [&](double own_hz) {
            return std::abs(own_hz - std::abs(offset_hz)) < within_hz;
        });
    }
    //! Returns whether the signal is a carrier at 0 Hz, where a direct-conversion radio has its DC
    //! offset.
    bool at_center() const { return may_be_dc && steady() && std::abs(freq_hz) < 1; }
};

//! Another carrier in or near the band of the tracked signal.
struct neighbour {
    double freq_hz;        //!< The predicted frequency.
    double rate_hz_s;      //!< The predicted drift.
    double uncertainty_hz; //!< The uncertainty of `freq_hz`.
    double power;          //!< In the units of line::power().
    int number;            //!< The carrier's ID, as in known_line::number.
};

/*!
 * The half-width of the band over which the power of a spread or modulated signal is summed.
 *
 * A half-width of 1 kHz holds 98 % of the power of a carrier with the LNB phase noise of EN 302
 * 307-1, H.8. It also holds all of a 400 baud Manchester signal. So wide a band admits more noise,
 * but the cost is small. At 36 dB-Hz, the measured level has less than twice the variance of a
 * narrowband measurement of a pure carrier.
 */
constexpr double widest_band_hz = 1000;
//! Returns `widest_band_hz`, or less if the sample rate is too low for so wide a band.
inline double own_band_hz(double sample_rate_hz)
{
    return std::min(widest_band_hz, sample_rate_hz / 4);
}

//! The part of the spectrum in which a signal and its noise are measured.
struct passband {
    //! The side of 0 Hz that is used: 1, -1, or 0 for both. Real samples show every signal on both
    //! sides, so only one side is used for them.
    int side = 0;
    //! The passband of a receiver's narrow filter. The half-width is infinite if there is no
    //! filter.
    double center_hz = 0, half_hz = INFINITY;

    bool is_narrow() const { return std::isfinite(half_hz); }
    bool holds(double freq_hz, double sample_rate_hz) const
    {
        return (side == 0 || side * std::remainder(freq_hz, sample_rate_hz) > 0) &&
               (!is_narrow() ||
                std::abs(std::remainder(freq_hz - center_hz, sample_rate_hz)) < half_hz);
    }
};

} // namespace gr::kaisac
