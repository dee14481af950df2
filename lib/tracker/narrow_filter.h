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
    //! The noise power that the whole sampled band would have if the filter did not remove any.
    double noise_power;
    //! Whether the passband holds a modulated signal. Its data cannot be told from the noise, and
    //! the spectral lines of an idle pattern are only sidebands, so no C/N0 can be measured.
    bool modulated;
};

/*!
 * Detects a narrow filter, about 200 to 3000 Hz wide, around the strongest bin of the spectrum. A
 * receiver's audio output has such a filter. Without this test, the stop band would be mistaken for
 * the noise floor and the passband for a signal.
 *
 * A modulated or spread signal can have steep edges too, and must not be mistaken for a filter. It
 * is recognised by a dip in its spectrum, or by an envelope that is steadier than that of noise.
 * While such a signal sends no data, it can look like an unmodulated carrier, so the finding is
 * kept for several spectrum searches.
 */
class narrow_filter_finder
{
public:
    std::optional<narrow_filter>
    find(const std::vector<sample>& snapshot, const survey_spectrum& seen, passband usable);

private:
    // These count down with each spectrum search. They are positive if a recent search found a
    // steady envelope, or a suppressed carrier, respectively.
    int d_modulated_searches = 0, d_suppressed_searches = 0;
};

} // namespace gr::kaisac
