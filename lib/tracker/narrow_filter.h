// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey_spectrum.h"

#include <optional>

namespace gr::kaisac
{

//! The share of a filter's width in which the noise is measured.
constexpr double used_filter_share = 0.75;

//! A receiver's filter, and the noise that it passes.
struct narrow_filter {
    passband band; //!< The flat middle part of the passband.
    //! The noise density in the passband, multiplied by the sample rate.
    double noise_power;
    //! Whether the passband holds a modulated signal. No C/N0 can then be measured, because the
    //! signal's power cannot be separated from the noise, and any peaks are only sidebands.
    bool modulated;
};

/*!
 * Detects a narrow filter, about 200 to 3000 Hz wide, around the strongest bin of the spectrum. A
 * receiver's audio output has such a filter. Without this test, the stop band would be mistaken for
 * the noise floor and the passband for a signal.
 *
 * A modulated or spread signal can have steep edges too, and must not be mistaken for a filter. It
 * is recognised by a dip in its spectrum, or by an envelope that is steadier than that of noise.
 * Pauses in the data can hide the modulation, so a signal that was found to be modulated is treated
 * as such for several more spectrum searches.
 */
class narrow_filter_finder
{
public:
    std::optional<narrow_filter>
    find(const std::vector<sample>& snapshot, const survey_spectrum& seen, passband usable);

private:
    // After modulation is detected, these count down the spectrum searches in which it is assumed.
    // - `d_modulated_searches` starts when a steady envelope is found, as in FSK.
    // - `d_suppressed_searches` starts when a suppressed carrier is found, as in BPSK.
    int d_modulated_searches = 0, d_suppressed_searches = 0;
};

} // namespace gr::kaisac
