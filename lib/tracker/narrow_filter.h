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
 * Detects a narrow filter, about 200 to 3000 Hz wide, around the strongest bin of the spectrum. The
 * input has passed through such a filter if it was recorded from a receiver's audio output. Without
 * this test, the stopband would be mistaken for the noise floor, and the passband would be mistaken
 * for a signal.
 *
 * A modulated or spread signal can have steep edges too, but filtered noise differs from it in two
 * ways: the noise has a flat spectrum, and a less steady envelope. Pauses in the data can hide the
 * modulation, so a detection of modulation is remembered for several more spectrum searches.
 */
class narrow_filter_finder
{
public:
    std::optional<narrow_filter>
    find(const std::vector<sample>& snapshot, const survey_spectrum& seen, passband usable);

private:
    // Each counter holds the number of searches for which the signal still counts as modulated.
    // - `d_modulated_searches` starts when a steady envelope is found, as in FSK.
    // - `d_suppressed_searches` starts when a suppressed carrier is found, as in BPSK.
    int d_modulated_searches = 0, d_suppressed_searches = 0;
};

} // namespace gr::kaisac
