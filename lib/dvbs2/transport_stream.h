// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packer.h"

namespace gr::kaisac::dvbs2
{

constexpr size_t transport_packet_bytes = 188;

//! The standard's mode adaptation of an MPEG transport stream.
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

//! Gives whole packets only, with deleted null packets put back.
class transport_unpacker
{
public:
    bytes add(const baseband_frame& frame);
    //! Says that a frame of this stream is lost.
    void interrupt();
    //! Says that a frame may be missing. The packet across the gap is kept if its CRC is right.
    void doubt() { d_doubted = true; }
    //! How often packets were lost between two frames that followed each other.
    int64_t breaks() const { return d_breaks; }

private:
    size_t first_packet(const baseband_frame& frame) const;
    bool continues(const baseband_frame& frame, size_t first) const;
    void finish_packet(bool has_null_count, bytes& out);

    bytes d_packet;         // the part of a packet that earlier frames held
    bool d_in_step = false; // whether the next byte is known to continue d_packet
    bool d_doubted = false;
    int64_t d_breaks = 0;
};

} // namespace gr::kaisac::dvbs2
