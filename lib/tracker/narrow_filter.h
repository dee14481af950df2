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
    passband band;      //!< The passband without its edges.
    double noise_power; //!< The power per sample of white noise with the passband's density.
    //! Whether the passband holds a modulated signal. Its data cannot be told from the noise, and
    //! the spectral lines of an idle pattern are only sidebands, so no C/N0 can be measured.
    bool modulated;
};

/*!
 * Detects a narrow filter, about 200 to 3000 Hz wide, around the strongest bin of the spectrum. A
 * receiver's audio output has such a filter. Without this test, the stop band would be mistaken for
 * the noise floor and the passband for a signal.
 *
 * A filter's passband has steep edges and no dip, and contains a carrier or Gaussian noise. A
 * modulated or spread carrier can have steep edges too, but its envelope is much more constant. An
 * idle data pattern can still look like a plain carrier, so a band that is found to be modulated
 * keeps that status for several searches.
 */
class narrow_filter_finder
{
public:
    std::optional<narrow_filter>
    find(const std::vector<sample>& snapshot, const survey_spectrum& seen, passband usable);

private:
    // The number of further searches for which the band counts as modulated.
    int d_modulated_searches = 0;
    // The number of further searches for which the band is assumed to hold a suppressed carrier.
    int d_suppressed_searches = 0;
};

} // namespace gr::kaisac
