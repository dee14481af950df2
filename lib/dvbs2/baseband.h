// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

#include <array>

namespace gr::kaisac::dvbs2
{

using bytes = std::vector<uint8_t>;

//! A baseband frame (BBFRAME), which consists of a header and a data field. EN 302 307-1 section
//! 5.1.6 defines the header. `packet_bytes` and `first_packet` are converted from bits to bytes.
struct baseband_frame {
    //! `high_efficiency` is GSE-HEM, in which a GSE packet may continue in the next frame.
    enum kind { packetized, continuous, high_efficiency, transport };

    kind stream = continuous;
    int input_stream = -1; //!< The input stream's number, or -1 if the carrier has a single stream.
    bool has_null_counts = false;
    int packet_bytes = 0;
    uint8_t sync_byte = 0;
    int first_packet = 0; //!< The offset of the first packet that begins in this frame (SYNCD).
    bytes data;
    std::array<uint8_t, baseband_header_bytes> header{}; //!< The header as it was received.

    static constexpr int no_packet = 0xffff / 8;

    //! Returns the data with the sync bytes restored. On the air, each packet's sync byte is
    //! replaced by the CRC of the previous packet.
    bytes with_sync_bytes() const;
};

uint8_t crc8(const uint8_t* values, int count);

//! Returns the header's code for a roll-off. Throws std::invalid_argument if DVB-S2 has none.
int rolloff_code(double rolloff);

//! Builds a BBFRAME that is marked as a single stream with ACM, and pads it to its full length.
bits pack_baseband(const frame_format& format, int rolloff_code, const baseband_frame& frame);

//! Parses a BBFRAME. Returns nothing if its header is invalid.
std::optional<baseband_frame> unpack_baseband(const bits& baseband);

} // namespace gr::kaisac::dvbs2
