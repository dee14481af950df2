// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey_spectrum.h"

namespace gr::kaisac
{

/*!
 * Completes the steady carriers of a spectrum with the lines that are smeared or keyed.
 *
 * The carriers are taken out first. What then stands above the noise on both sides of its own
 * band is a wide line, or belongs to the carrier in its middle. A carrier that holds little of
 * the power at its place was a chance fit, and is dropped.
 */
std::vector<line>
with_wide_lines(const survey_spectrum& seen, std::vector<line> carriers, const passband& usable);

} // namespace gr::kaisac
