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
 * modulated or spread carrier can have steep edges too, but has a far steadier envelope.
 */
std::optional<narrow_filter> find_narrow_filter(const std::vector<sample>& snapshot,
                                                const survey_spectrum& seen,
                                                passband usable);

} // namespace gr::kaisac
