// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport_stream.h"

#include <utility>

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr uint8_t sync_byte = 0x47;
constexpr uint8_t null_header[] = {sync_byte, 0x1f, 0xff, 0x10};
// The most bytes that DVB-S2 may append to a packet: up to 3 for a time stamp (ISSY), and 1 for a
// count of deleted null packets.
constexpr size_t most_added_bytes = 4;
} // namespace

std::string transport_packer::add(const uint8_t* values, size_t count)
{
    bool skipped = false;
    for (size_t k = 0; k < count; k++) {
        if (d_packet.empty() && values[k] != sync_byte) {
            skipped = true;
            continue;
        }
        d_packet.push_back(values[k]);
        if (d_packet.size() == transport_packet_bytes) {
            d_packet[0] = std::exchange(d_last_crc, crc8(&d_packet[1], d_packet.size() - 1));
            packer::add(d_packet.data(), d_packet.size());
            d_packet.clear();
        }
    }
    return skipped ? "bytes outside any transport stream packet were dropped" : "";
}

baseband_frame transport_packer::next(size_t room)
{
    baseband_frame frame = packer::next(room);
    const size_t size = frame.data.size();
    frame.stream = frame.transport;
    frame.packet_bytes = transport_packet_bytes;
    frame.sync_byte = sync_byte;
    frame.first_packet = d_to_next_packet < size ? d_to_next_packet : frame.no_packet;
    d_to_next_packet += transport_packet_bytes - size % transport_packet_bytes;
    d_to_next_packet %= transport_packet_bytes;
    return frame;
}

// A packet is output without waiting for its CRC, which comes with the next packet. The frame's
// LDPC and BCH codes have already checked the data.
void transport_unpacker::finish_packet(bool has_null_count, bytes& out)
{
    for (int k = 0; has_null_count && k < d_packet.back(); k++) {
        out.insert(out.end(), std::begin(null_header), std::end(null_header));
        out.resize(out.size() + transport_packet_bytes - sizeof null_header, 0xff);
    }
    d_packet[0] = sync_byte;
    out.insert(out.end(), d_packet.begin(), d_packet.begin() + transport_packet_bytes);
    d_packet.clear();
}

void transport_unpacker::interrupt()
{
    d_packet.clear();
    d_in_step = false;
}

// Returns the offset of the first packet that starts in the frame. After a change to a lower
// MODCOD, the ADALM-Pluto transmitter sends an offset (SYNCD) that skips several whole packets.
// Those packets are recovered if the last of them has a valid CRC.
size_t transport_unpacker::first_packet(const baseband_frame& frame) const
{
    const size_t length = frame.packet_bytes, first = frame.first_packet;
    if (first >= frame.data.size())
        return frame.data.size();
    const bool passes_packets =
        first >= length && crc8(&frame.data[first - length + 1], length - 1) == frame.data[first];
    return passes_packets ? first % length : first;
}

//! Whether the frame's first bytes continue the unfinished packet.
bool transport_unpacker::continues(const baseband_frame& frame, size_t first) const
{
    const size_t length = frame.packet_bytes, reached = d_packet.size() + first;
    if (d_packet.empty())
        return first == 0;
    if (first == frame.data.size())
        return reached <= length && !d_possible_gap;
    if (reached != length || !d_possible_gap)
        return reached == length;
    bytes packet = d_packet;
    packet.insert(packet.end(), frame.data.begin(), frame.data.begin() + first);
    return crc8(&packet[1], length - 1) == frame.data[first];
}

bytes transport_unpacker::add(const baseband_frame& frame)
{
    bytes out;
    const size_t length = frame.packet_bytes, size = frame.data.size();
    if (length < transport_packet_bytes + frame.has_null_counts ||
        length > transport_packet_bytes + most_added_bytes) {
        d_breaks++;
        interrupt();
        return out;
    }
    const size_t first = first_packet(frame);
    if (!continues(frame, first)) {
        d_breaks += d_in_step && !d_possible_gap;
        interrupt();
    }
    d_in_step |= first < size;
    d_possible_gap = false;
    for (size_t at = d_packet.empty() ? first : 0; at < size;) {
        const size_t count = std::min(length - d_packet.size(), size - at);
        d_packet.insert(d_packet.end(), &frame.data[at], &frame.data[at] + count);
        at += count;
        if (d_packet.size() == length)
            finish_packet(frame.has_null_counts, out);
    }
    return out;
}

} // namespace gr::kaisac::dvbs2
