// SPDX-License-Identifier: GPL-3.0-or-later
#include "baseband.h"

#include <boost/crc.hpp>

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
// Flags in the header's first byte (MATYPE-1). Bit 4 is left clear, which means ACM.
constexpr uint8_t single_stream = 0x20, null_counts = 0x04;
} // namespace

uint8_t crc8(const uint8_t* values, int count)
{
    return boost::crc<8, 0xd5, 0, 0, false, false>(values, count);
}

bytes baseband_frame::with_sync_bytes() const
{
    bytes restored = data;
    for (size_t at = first_packet; packet_bytes && at < data.size(); at += packet_bytes)
        restored[at] = sync_byte;
    return restored;
}

int rolloff_code(double rolloff)
{
    constexpr double rolloffs[] = {0.35, 0.25, 0.2};
    for (int code = 0; code < 3; code++)
        if (std::abs(rolloff - rolloffs[code]) < 1e-6)
            return code;
    throw std::invalid_argument("rolloff must be 0.35, 0.25 or 0.2");
}

bits pack_baseband(const frame_format& format, int rolloff_code, const baseband_frame& frame)
{
    if (int(frame.data.size()) > format.payload_bytes())
        throw std::invalid_argument("the bytes do not fit a frame");
    bytes whole(format.baseband_bits() / 8);
    const auto put_length = [&](int at, int count) {
        const int in_bits = count == frame.no_packet ? 0xffff : 8 * count;
        whole[at] = in_bits >> 8;
        whole[at + 1] = in_bits;
    };
    whole[0] = frame.stream << 6 | single_stream | rolloff_code;
    put_length(2, frame.packet_bytes);
    put_length(4, frame.data.size());
    whole[6] = frame.sync_byte;
    put_length(7, frame.first_packet);
    whole[9] = crc8(whole.data(), 9);
    std::copy(frame.data.begin(), frame.data.end(), whole.begin() + baseband_header_bytes);

    bits baseband(format.baseband_bits());
    for (size_t k = 0; k < whole.size(); k++)
        for (int bit = 0; bit < 8; bit++)
            baseband[8 * k + bit] = whole[k] >> (7 - bit) & 1;
    return baseband;
}

std::optional<baseband_frame> unpack_baseband(const bits& baseband)
{
    bytes whole(baseband.size() / 8);
    for (size_t k = 0; k < whole.size(); k++) {
        uint8_t byte = 0;
        for (int bit = 0; bit < 8; bit++)
            byte |= baseband[8 * k + bit] << (7 - bit);
        whole[k] = byte;
    }
    const auto length = [&](int at) { return (whole[at] << 8 | whole[at + 1]) / 8; };
    const int room = int(whole.size()) - baseband_header_bytes;
    if (room < 0)
        return {};
    baseband_frame frame;
    frame.stream = baseband_frame::kind(whole[0] >> 6);
    // GSE-HEM inverts the CRC's last bit, and has no packet length or sync byte.
    const bool has_packet_fields = frame.stream != frame.high_efficiency;
    if ((crc8(whole.data(), 9) ^ !has_packet_fields) != whole[9] || length(4) > room)
        return {};
    frame.input_stream = whole[0] & single_stream ? -1 : whole[1];
    frame.has_null_counts = whole[0] & null_counts;
    frame.packet_bytes = has_packet_fields ? length(2) : 0;
    frame.sync_byte = whole[6];
    frame.first_packet = length(7);
    const auto first = whole.begin() + baseband_header_bytes;
    frame.data.assign(first, first + length(4));
    std::copy(whole.begin(), first, frame.header.begin());
    return frame;
}

} // namespace gr::kaisac::dvbs2
