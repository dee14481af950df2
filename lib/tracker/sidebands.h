// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey_spectrum.h"

namespace gr::kaisac
{

/*!
 * Merges each carrier with its sidebands, such as those of a ranging tone, into one signal.
 *
 * Modulation moves power from the carrier into the sidebands, so only their sum stays constant when
 * the modulation is switched on or off. Only one sideband of a pair needs to be in `lines`, because
 * a stronger signal may have hidden the other.
 */
std::vector<line> with_sidebands_joined(const std::vector<sample>& snapshot,
                                        const survey_spectrum& seen,
                                        std::vector<line> lines);

} // namespace gr::kaisac
