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
    passband band;      //!< The part of its passband that lies clear of the edges.
    double noise_power; //!< The power per sample of white noise of the same density.
};

/*!
 * Finds a filter of about 200 to 3000 Hz around the strongest bin of `seen`, as in a receiver's
 * audio. Its stop band would otherwise be taken for the noise, and its passband for a signal.
 *
 * Such a passband has steep edges and no dip, and holds either a carrier or Gaussian noise. A
 * modulated or spread carrier can have steep edges too, but has a far steadier envelope. An idle
 * pattern can still pass for a carrier, so a verdict of modulation lasts for some searches.
 */
class narrow_filter_finder
{
public:
    std::optional<narrow_filter>
    find(const std::vector<sample>& snapshot, const survey_spectrum& seen, passband usable);

private:
    int d_modulated_searches = 0; // For how many more searches the band counts as modulated.
};

} // namespace gr::kaisac
