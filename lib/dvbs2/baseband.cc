// SPDX-License-Identifier: GPL-3.0-or-later
#include "baseband.h"

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
// In the first byte. A clear bit 4 means ACM.
constexpr uint8_t continuous_stream = 0x40, single_stream = 0x20;

uint8_t crc8(const uint8_t* bytes, int count)
{
    uint8_t crc = 0;
    for (int k = 0; k < count; k++) {
        crc ^= bytes[k];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc << 1) ^ (crc & 0x80 ? 0xd5 : 0);
    }
    return crc;
}
} // namespace

int rolloff_code(double rolloff)
{
    constexpr double rolloffs[] = {0.35, 0.25, 0.2};
    for (int code = 0; code < 3; code++)
        if (std::abs(rolloff - rolloffs[code]) < 1e-6)
            return code;
    throw std::invalid_argument("rolloff must be 0.35, 0.25 or 0.2");
}

bits pack_baseband(const frame_format& format, int rolloff_code, const uint8_t* bytes, int count)
{
    std::vector<uint8_t> frame(format.baseband_bits() / 8);
    frame[0] = continuous_stream | single_stream | rolloff_code;
    frame[4] = (8 * count) >> 8;
    frame[5] = 8 * count;
    frame[9] = crc8(frame.data(), 9);
    std::copy_n(bytes, count, frame.begin() + baseband_header_bytes);

    bits baseband(format.baseband_bits());
    for (size_t k = 0; k < frame.size(); k++)
        for (int bit = 0; bit < 8; bit++)
            baseband[8 * k + bit] = frame[k] >> (7 - bit) & 1;
    return baseband;
}

std::optional<std::vector<uint8_t>> unpack_baseband(const bits& baseband)
{
    std::vector<uint8_t> frame(baseband.size() / 8);
    for (size_t k = 0; k < frame.size(); k++) {
        uint8_t byte = 0;
        for (int bit = 0; bit < 8; bit++)
            byte |= baseband[8 * k + bit] << (7 - bit);
        frame[k] = byte;
    }
    const auto length_bytes = [&](int at) { return size_t(frame[at] << 8 | frame[at + 1]) / 8; };
    const size_t packet_bytes = length_bytes(2), count = length_bytes(4);
    if (crc8(frame.data(), 9) != frame[9] || count > frame.size() - baseband_header_bytes)
        return {};

    const auto first = frame.begin() + baseband_header_bytes;
    std::vector<uint8_t> data(first, first + count);
    // Each packet was sent with the last one's CRC in place of its sync byte.
    for (size_t at = length_bytes(7); packet_bytes && at < count; at += packet_bytes)
        data[at] = frame[6];
    return data;
}

} // namespace gr::kaisac::dvbs2
