// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packer.h"

#include <array>
#include <deque>

namespace gr::kaisac::dvbs2
{

//! IP packets in the generic stream encapsulation of TS 102 606-1, without labels.
class gse_packer : public packer
{
public:
    //! Takes one whole packet.
    std::string add(const uint8_t* values, size_t count) override;
    size_t waiting() const override { return d_waiting; }
    baseband_frame next(size_t room) override;

private:
    bool put_piece(size_t room, bytes& out);

    std::deque<bytes> d_units; // each packet after its protocol type
    size_t d_waiting = 0, d_sent = 0;
    uint8_t d_fragment_id = 0;
};

//! Gives the IP packets of a generic continuous stream, whatever their labels.
class gse_unpacker
{
public:
    std::vector<bytes> add(const bytes& data_field);

private:
    struct unit {
        bytes whole; // from its total length on, which is what the CRC covers
        size_t label_bytes = 0;
    };

    std::array<unit, 256> d_units; // by fragment ID
};

} // namespace gr::kaisac::dvbs2
