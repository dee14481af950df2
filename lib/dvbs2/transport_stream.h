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
    //! Says that a frame is missing.
    void interrupt() { d_packet.clear(); }

private:
    void finish_packet(bool has_null_count, bytes& out);

    bytes d_packet;
};

} // namespace gr::kaisac::dvbs2
