// SPDX-License-Identifier: GPL-3.0-or-later
#include "gse.h"

#include <boost/crc.hpp>

namespace gr::kaisac::dvbs2
{

namespace
{
// Flags in a GSE packet's first byte. `starts` and `ends` mark a packet's first and last fragment.
// `no_label` and `same_label` are label types. Every fragment but the first must use `same_label`.
constexpr uint8_t starts = 0x80, ends = 0x40, no_label = 0x20, same_label = 0x30;
constexpr size_t label_sizes[] = {6, 3, 0, 0};
constexpr size_t longest_piece = 4095, longest_unit = 65535, crc_bytes = 4;
constexpr unsigned bridged_frame = 0x0001, first_ether_type = 0x0600, ipv4 = 0x0800, ipv6 = 0x86dd;
constexpr unsigned vlan_tag = 0x8100, outer_vlan_tag = 0x88a8;

unsigned number_at(const uint8_t* values) { return values[0] << 8 | values[1]; }

void put_number(unsigned number, bytes& out)
{
    out.insert(out.end(), {uint8_t(number >> 8), uint8_t(number)});
}

uint32_t crc32(const bytes& values)
{
    return boost::crc<32, 0x04c11db7, 0xffffffff, 0, false, false>(values.data(), values.size());
}

//! Returns the length in an IP packet's header, or 0 if the bytes are not a packet of `protocol`.
size_t ip_length(unsigned protocol, const uint8_t* packet, size_t count)
{
    if (protocol == ipv4 && count >= 20 && packet[0] >> 4 == 4 && number_at(packet + 2) >= 20)
        return number_at(packet + 2);
    return protocol == ipv6 && count >= 40 && packet[0] >> 4 == 6 ? number_at(packet + 4) + 40 : 0;
}

//! Returns the protocol type of a whole IPv4 or IPv6 packet, or 0 if the bytes are neither.
unsigned protocol_of(const uint8_t* packet, size_t count)
{
    for (const unsigned protocol : {ipv4, ipv6})
        if (count && ip_length(protocol, packet, count) == count)
            return protocol;
    return 0;
}

//! Returns the size of the header that follows this protocol type, or 0 if the payload follows.
//! Each such header ends with the next protocol type. RFC 4326 defines the extension headers.
size_t header_bytes(unsigned type)
{
    if (type == bridged_frame)
        return 14;
    if (type == vlan_tag || type == outer_vlan_tag)
        return 4;
    return type < first_ether_type ? 2 * (type >> 8) : 0;
}
} // namespace

std::string gse_packer::add(const uint8_t* values, size_t count)
{
    const unsigned protocol = protocol_of(values, count);
    if (!protocol || count + 2 > longest_unit)
        return "a PDU that is not a whole IP packet was dropped; use a TUN device, not a TAP";
    put_number(protocol, d_units.emplace_back());
    d_units.back().insert(d_units.back().end(), values, values + count);
    d_waiting += count + 2;
    return {};
}

//! Appends as much of the first queued packet as fits. Returns false if none of it fits.
bool gse_packer::put_piece(size_t room, bytes& out)
{
    const bytes& unit = d_units.front();
    const size_t left = unit.size() - d_sent, most = std::min(room - 2, longest_piece);
    const bool first = d_sent == 0, last = left + (first ? 0 : 1 + crc_bytes) <= most;
    const size_t fields = first && last ? 0 : first ? 3 : 1;
    // A fragment other than the last needs room for 3 bytes, so that the 2-byte protocol type is
    // never split. `left - 1` below keeps at least one byte back for the last fragment.
    if (!last && most < fields + 3)
        return false;
    const size_t count = last ? left : std::min(most - fields, left - 1);
    const size_t length = fields + count + (last && !first ? crc_bytes : 0);
    if (length == fields)
        return false;
    put_number(((first ? starts | no_label : same_label) | (last ? ends : 0)) << 8 | length, out);
    if (fields)
        out.push_back(d_fragment_id);
    if (fields == 3)
        put_number(unit.size(), out);
    out.insert(out.end(), &unit[d_sent], &unit[d_sent] + count);
    if (last && !first) {
        bytes covered;
        put_number(unit.size(), covered);
        covered.insert(covered.end(), unit.begin(), unit.end());
        const uint32_t crc = crc32(covered);
        put_number(crc >> 16, out);
        put_number(crc, out);
        d_fragment_id++;
    }
    d_waiting -= count;
    d_sent = last ? 0 : d_sent + count;
    if (last)
        d_units.pop_front();
    return true;
}

baseband_frame gse_packer::next(size_t room)
{
    baseband_frame frame;
    while (!d_units.empty() && frame.data.size() + 2 < room &&
           put_piece(room - frame.data.size(), frame.data)) {
    }
    return frame;
}

void gse_unpacker::take_unit(const uint8_t* unit,
                             size_t count,
                             size_t label_bytes,
                             std::vector<bytes>& packets)
{
    size_t first = 2 + label_bytes;
    unsigned type = count > first ? number_at(unit) : 0;
    while (header_bytes(type) && first + header_bytes(type) < count) {
        first += header_bytes(type);
        type = number_at(unit + first - 2);
    }
    // The length comes from the IP header, because Ethernet pads short packets.
    const size_t length = count > first ? ip_length(type, unit + first, count - first) : 0;
    if (length && first + length <= count)
        packets.emplace_back(unit + first, unit + first + length);
    else
        d_other_packets++;
}

void gse_unpacker::take_piece(uint8_t flags,
                              const uint8_t* piece,
                              size_t length,
                              std::vector<bytes>& packets)
{
    const size_t label_bytes = label_sizes[flags >> 4 & 3];
    if (flags & starts && flags & ends)
        return take_unit(piece, length, label_bytes, packets);
    unit& own = d_units[piece[0]];
    if (flags & starts)
        own = {{}, label_bytes};
    else if (own.whole.empty())
        return;
    own.whole.insert(own.whole.end(), piece + 1, piece + length);
    const size_t size = own.whole.size();
    if (!(flags & ends) && size <= longest_unit + 2)
        return;
    // The CRC over intact data followed by its own CRC is 0.
    if (size > 2 + crc_bytes && number_at(own.whole.data()) == size - 2 - crc_bytes &&
        crc32(own.whole) == 0)
        take_unit(&own.whole[2], size - 2 - crc_bytes, own.label_bytes, packets);
    else
        d_breaks++;
    own = {};
}

//! Unpacks the complete GSE packets in `field`. Returns the offset of an incomplete last packet, or
//! the field's size if there is none.
size_t gse_unpacker::take_pieces(const bytes& field, std::vector<bytes>& packets)
{
    // If a packet's first four bits are 0, the rest of the frame is padding.
    for (size_t at = 0, length; at < field.size() && field[at] >> 4; at += 2 + length) {
        if (at + 2 > field.size())
            return at;
        length = number_at(&field[at]) & longest_piece;
        if (at + 2 + length > field.size())
            return at;
        if (length == 0)
            break;
        take_piece(field[at], &field[at + 2], length, packets);
    }
    return field.size();
}

std::vector<bytes> gse_unpacker::add(const baseband_frame& frame)
{
    std::vector<bytes> packets;
    if (frame.stream != frame.high_efficiency) {
        take_pieces(frame.data, packets);
        return packets;
    }
    const auto first = frame.data.begin() + std::min<size_t>(frame.first_packet, frame.data.size());
    if (!d_sliced.empty()) {
        d_sliced.insert(d_sliced.end(), frame.data.begin(), first);
        d_sliced.erase(d_sliced.begin(), d_sliced.begin() + take_pieces(d_sliced, packets));
    }
    if (first != frame.data.end()) {
        d_breaks += !d_sliced.empty();
        d_sliced.assign(first, frame.data.end());
        d_sliced.erase(d_sliced.begin(), d_sliced.begin() + take_pieces(d_sliced, packets));
    }
    return packets;
}

} // namespace gr::kaisac::dvbs2
