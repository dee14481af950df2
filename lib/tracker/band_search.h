// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey_spectrum.h"

namespace gr::kaisac
{

/*!
 * Returns the signals in the spectrum: the genuine carriers among `carriers`, and any wide signals.
 * A wide signal is one whose power is spread by phase noise or modulation.
 *
 * A carrier is dropped as a false detection if it accounts for only a small part of the power near
 * its frequency. The other carriers are subtracted from the spectrum. Any remaining band that is
 * higher than the noise on both sides is a wide signal. If such a band is centred on a carrier, its
 * power is added to that carrier instead.
 */
std::vector<line>
with_wide_lines(const survey_spectrum& seen, std::vector<line> carriers, const passband& usable);

} // namespace gr::kaisac
