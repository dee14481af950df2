// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packer.h"

#include <array>
#include <deque>

namespace gr::kaisac::dvbs2
{

//! Packs IP packets into Generic Stream Encapsulation (GSE, TS 102 606-1), without labels.
class gse_packer : public packer
{
public:
    //! Takes one whole IP packet.
    std::string add(const uint8_t* values, size_t count) override;
    size_t waiting() const override { return d_waiting; }
    baseband_frame next(size_t room) override;

private:
    bool put_piece(size_t room, bytes& out);

    std::deque<bytes> d_units; // The queued packets, each preceded by its protocol type.
    // `d_waiting` is the number of bytes in the queue that have yet to be sent.
    // `d_sent` is the number of bytes already sent from the packet at the front of the queue.
    size_t d_waiting = 0, d_sent = 0;
    uint8_t d_fragment_id = 0;
};

/*!
 * Extracts the IP packets from a GSE stream, regardless of their labels. It skips optional
 * extension headers, the Ethernet header of a bridged frame, and VLAN tags.
 */
class gse_unpacker
{
public:
    std::vector<bytes> add(const baseband_frame& frame);
    //! Call this when a frame may be missing.
    void interrupt() { d_sliced.clear(); }

    //! How many whole packets held something other than IP, such as ARP or signalling.
    int64_t other_packets() const { return d_other_packets; }
    //! How many fragmented packets ended with a wrong length or CRC.
    int64_t breaks() const { return d_breaks; }

private:
    struct unit {
        // The fragments of one packet that have arrived so far, joined together. The first two
        // bytes are GSE's Total Length field, which the CRC also covers.
        bytes whole;
        size_t label_bytes = 0;
    };

    size_t take_pieces(const bytes& field, std::vector<bytes>& packets);
    void
    take_piece(uint8_t flags, const uint8_t* piece, size_t length, std::vector<bytes>& packets);
    void
    take_unit(const uint8_t* unit, size_t count, size_t label_bytes, std::vector<bytes>& packets);

    std::array<unit, 256> d_units; // The packets being reassembled, by fragment ID.
    bytes d_sliced; // In GSE-HEM, the start of a GSE packet that continues in the next frame.
    int64_t d_other_packets = 0, d_breaks = 0;
};

} // namespace gr::kaisac::dvbs2
