// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::kaisac::dvbs2
{

// Constants of the DVB-S2 frame, from EN 302 307-1.
constexpr int slot_symbols = 90, header_symbols = 90, pilot_symbols = 36, slots_per_pilot = 16;
constexpr int longest_frame_symbols = 33282;
constexpr int baseband_header_bytes = 10;
constexpr int modcods = 28;

//! The format that a frame's header signals. The default is the most robust: QPSK 1/4 with pilots.
struct frame_format {
    int modcod = 1; //!< 0 means a dummy frame, which carries no data.
    bool short_frame = false, pilots = true;

    bool exists() const;
    std::string name() const;
    int bits_per_symbol() const;
    int rate() const; //!< The code rate's index, from 0 for 1/4 to 10 for 9/10.

    int coded_bits() const { return short_frame ? 16200 : 64800; }
    int bch_bits() const;
    int baseband_bits() const;
    int payload_bytes() const { return baseband_bits() / 8 - baseband_header_bytes; }
    int slots() const;
    int symbols() const;
};

//! Returns the MODCOD number for a name such as "8PSK 3/5". Case and spaces are ignored.
std::optional<int> modcod_named(const std::string& name);

} // namespace gr::kaisac::dvbs2
