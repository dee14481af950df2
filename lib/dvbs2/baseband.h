// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

namespace gr::kaisac::dvbs2
{

//! The header's code for a roll-off. Throws std::invalid_argument if the standard has none.
int rolloff_code(double rolloff);

//! A baseband frame of a generic continuous stream, marked as ACM. Missing bytes are padding.
bits pack_baseband(const frame_format& format, int rolloff_code, const uint8_t* bytes, int count);

//! The data field, with a packetized stream's sync bytes restored; nothing if the header is bad.
std::optional<std::vector<uint8_t>> unpack_baseband(const bits& baseband);

} // namespace gr::kaisac::dvbs2
