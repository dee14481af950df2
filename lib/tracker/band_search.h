// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey_spectrum.h"

namespace gr::kaisac
{

/*!
 * Returns `carriers` plus the wide signals in the spectrum. A wide signal is one whose power is
 * spread by phase noise or modulation.
 *
 * The carriers are removed from the spectrum first. Any remaining band of power that is higher than
 * the noise on both sides is a wide signal. If a carrier lies at the centre of such a band, the
 * power is added to that carrier instead. A carrier that holds little of the power around it is a
 * false detection and is dropped.
 */
std::vector<line>
with_wide_lines(const survey_spectrum& seen, std::vector<line> carriers, const passband& usable);

} // namespace gr::kaisac
