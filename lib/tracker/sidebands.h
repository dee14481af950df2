// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey_spectrum.h"

namespace gr::kaisac
{

/*!
 * Makes one line of each carrier and its sidebands, such as those of a ranging tone.
 *
 * A modulated carrier gives its power to them, and takes it back when the modulation ends. Only
 * one of a pair need have been heard: the other may lie beside a stronger line.
 */
std::vector<line> with_sidebands_joined(const std::vector<sample>& snapshot,
                                        const survey_spectrum& seen,
                                        std::vector<line> lines);

} // namespace gr::kaisac
