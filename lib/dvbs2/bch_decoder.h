// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

namespace gr::kaisac::dvbs2
{

//! Corrects the BCH codeword at the start of `word`. Returns false if it has too many errors.
bool correct_bch(const frame_format& format, stock_encoder& encoder, bits& word);

} // namespace gr::kaisac::dvbs2
