// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packer.h"

namespace gr::kaisac::dvbs2
{

constexpr size_t transport_packet_bytes = 188;

//! Packs an MPEG transport stream into frames, with the mode adaptation of EN 302 307-1.
class transport_packer : public packer
{
public:
    std::string add(const uint8_t* values, size_t count) override;
    baseband_frame next(size_t room) override;

private:
    bytes d_packet;
    uint8_t d_last_crc = 0;
    size_t d_to_next_packet = 0;
};

//! Extracts a transport stream. It outputs only whole packets, and restores deleted null packets.
class transport_unpacker
{
public:
    bytes add(const baseband_frame& frame);
    //! Call this when a frame of this stream has been lost.
    void interrupt();
    //! Call this when a frame may be missing. The packet that spans the gap is kept only if its CRC
    //! is valid.
    void mark_possible_gap() { d_possible_gap = true; }
    //! How often packets were lost between two consecutive frames.
    int64_t breaks() const { return d_breaks; }

private:
    size_t first_packet(const baseband_frame& frame) const;
    bool continues(const baseband_frame& frame, size_t first) const;
    void finish_packet(bool has_null_count, bytes& out);

    bytes d_packet;              // The start of an unfinished packet, from earlier frames.
    bool d_in_step = false;      // Whether the next byte is known to continue `d_packet`.
    bool d_possible_gap = false; // Whether a frame may be missing before the next one.
    int64_t d_breaks = 0;
};

} // namespace gr::kaisac::dvbs2
