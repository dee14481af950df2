// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

#include <array>

namespace gr::kaisac::dvbs2
{

using bytes = std::vector<uint8_t>;

//! The header of section 5.1.6, with lengths in bytes, and the data field.
struct baseband_frame {
    //! `high_efficiency` is GSE-HEM, in which GSE packets run on from one frame into the next.
    enum kind { packetized, continuous, high_efficiency, transport };

    kind stream = continuous;
    int input_stream = -1; //!< its number, where there are several
    bool has_null_counts = false;
    int packet_bytes = 0;
    uint8_t sync_byte = 0;
    int first_packet = 0; //!< where the first that begins in this frame does
    bytes data;
    std::array<uint8_t, baseband_header_bytes> header{}; //!< as it was received

    static constexpr int no_packet = 0xffff / 8;

    //! Each packet was sent with the last one's CRC in place of its sync byte.
    bytes with_sync_bytes() const;
};

uint8_t crc8(const uint8_t* values, int count);

//! The header's code for a roll-off. Throws std::invalid_argument if the standard has none.
int rolloff_code(double rolloff);

//! Marks it as a single stream with ACM. Missing bytes are padding.
bits pack_baseband(const frame_format& format, int rolloff_code, const baseband_frame& frame);

//! Nothing if the header is bad.
std::optional<baseband_frame> unpack_baseband(const bits& baseband);

} // namespace gr::kaisac::dvbs2
