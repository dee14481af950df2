// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbs2/demodulator.h"
#include "dvbs2/idle_pace.h"
#include "dvbs2/transmitter.h"

#include <doctest/doctest.h>

#include <random>

using namespace gr::kaisac;
using namespace gr::kaisac::dvbs2;

namespace
{
bytes random_bytes(size_t count, std::mt19937& random)
{
    bytes values(count);
    std::generate(values.begin(), values.end(), random);
    return values;
}

bytes ip_packet(size_t size, std::mt19937& random)
{
    bytes packet = random_bytes(size, random);
    packet[0] = 0x45;
    packet[2] = size >> 8;
    packet[3] = size;
    return packet;
}

bytes operator+(bytes first, const bytes& second)
{
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

//! Returns a whole GSE packet with no label. `unit` begins with the protocol type.
bytes gse_packet(const bytes& unit)
{
    return bytes{uint8_t(0xe0 | unit.size() >> 8), uint8_t(unit.size())} + unit;
}

bytes transport_stream(size_t packets, std::mt19937& random)
{
    bytes sent = random_bytes(packets * transport_packet_bytes, random);
    for (size_t at = 0; at < sent.size(); at += transport_packet_bytes)
        sent[at] = 0x47;
    return sent;
}

void damage(bytes& values, std::mt19937& random)
{
    for (int k = random() % 4; k > 0 && !values.empty(); k--)
        values[random() % (random() % 2 ? values.size() : std::min<size_t>(values.size(), 12))] =
            random();
    if (random() % 8 == 0)
        values.resize(random() % (values.size() + 1));
}
} // namespace

TEST_CASE("GSE works with any frame size, and yields only IP packets from damaged frames")
{
    std::mt19937 random(1);
    gse_packer packer;
    gse_unpacker clean, damaged;
    std::vector<bytes> sent, received;
    for (int k = 0; k < 3000; k++) {
        sent.push_back(ip_packet(k % 500 ? 20 + random() % 1500 : 65533, random));
        CHECK(packer.add(sent.back().data(), sent.back().size()).empty());
    }
    while (packer.waiting()) {
        const size_t room = random() % 2 ? random() % 30 : random() % 7300;
        baseband_frame frame = packer.next(room);
        REQUIRE(frame.data.size() <= room);
        for (const auto& packet : clean.add(frame))
            received.push_back(packet);
        damage(frame.data, random);
        for (const auto& packet : damaged.add(frame))
            REQUIRE(packet.size() >= 20);
    }
    CHECK(received == sent);
}

TEST_CASE("a transport stream works with any frame size, and damage yields only whole packets")
{
    std::mt19937 random(2);
    bytes sent = transport_stream(5000, random), received;
    transport_packer packer;
    transport_unpacker clean, damaged;
    packer.add(sent.data(), sent.size());
    while (packer.waiting()) {
        baseband_frame frame = packer.next(1 + random() % 600);
        const bytes packets = clean.add(frame);
        received.insert(received.end(), packets.begin(), packets.end());
        damage(frame.data, random);
        frame.packet_bytes += random() % 4 ? 0 : random() % 8;
        frame.first_packet += random() % 8 ? 0 : random() % 300;
        frame.has_null_counts = random() % 4 == 0;
        REQUIRE(damaged.add(frame).size() % transport_packet_bytes == 0);
    }
    CHECK(received == sent);
}

TEST_CASE("IP packets are found behind extension headers, Ethernet and VLAN tags")
{
    std::mt19937 random(5);
    const bytes packet = ip_packet(28, random), addresses = random_bytes(12, random), ipv4{8, 0};
    const bytes vlan{0x81, 0, 0, 7}, bridged = bytes{0, 1} + addresses, padding(18);
    const bytes time_stamp{3, 1, 9, 9, 9, 9}, arp = bytes{8, 6} + random_bytes(28, random);
    baseband_frame frame;
    for (const bytes& unit :
         {time_stamp + ipv4 + packet, bridged + ipv4 + packet + padding, vlan + ipv4 + packet,
          time_stamp + bridged + vlan + ipv4 + packet, bridged + arp, bytes{0, 0x82} + packet})
        frame.data = frame.data + gse_packet(unit);
    gse_unpacker unpacker;
    CHECK(unpacker.add(frame) == std::vector(4, packet));
    CHECK(unpacker.other_packets() == 2);
}

TEST_CASE("GSE-HEM packets continue across frames of any size, but not across a lost frame")
{
    std::mt19937 random(6);
    std::vector<bytes> sent, received;
    std::vector<size_t> starts;
    bytes stream;
    for (int k = 0; k < 300; k++) {
        sent.push_back(ip_packet(20 + random() % 1500, random));
        starts.push_back(stream.size());
        stream = std::move(stream) + gse_packet(bytes{8, 0} + sent.back());
    }
    starts.push_back(stream.size());
    gse_unpacker clean, gapped;
    for (size_t at = 0, size; at < stream.size(); at += size) {
        size = std::min<size_t>(1 + random() % 2000, stream.size() - at);
        const size_t first = *std::lower_bound(starts.begin(), starts.end(), at) - at;
        baseband_frame frame;
        frame.stream = frame.high_efficiency;
        frame.first_packet = first < size ? first : frame.no_packet;
        frame.data.assign(&stream[at], &stream[at] + size);
        for (const auto& packet : clean.add(frame))
            received.push_back(packet);
        if (random() % 5 == 0)
            gapped.interrupt();
        else
            for (const auto& packet : gapped.add(frame))
                REQUIRE(std::count(sent.begin(), sent.end(), packet) == 1);
    }
    CHECK(received == sent);
    CHECK(clean.breaks() == 0);
}

TEST_CASE("no packet is lost when SYNCD skips whole packets, and a real break is counted")
{
    std::mt19937 random(7);
    const bytes sent = transport_stream(40, random);
    transport_packer packer;
    packer.add(sent.data(), sent.size());
    transport_unpacker spanned, doubted, cut;
    bytes of_spanned, of_doubted;
    for (int k = 0; packer.waiting(); k++) {
        baseband_frame frame = packer.next(1000);
        if (k != 4)
            cut.add(frame);
        doubted.mark_possible_gap();
        of_doubted = of_doubted + doubted.add(frame);
        frame.first_packet += k == 2 ? 3 * transport_packet_bytes : 0;
        of_spanned = of_spanned + spanned.add(frame);
    }
    CHECK(of_spanned == sent);
    CHECK(of_doubted == sent);
    CHECK(spanned.breaks() == 0);
    CHECK(cut.breaks() == 1);
}

TEST_CASE("one input stream is taken, and the others are counted")
{
    stream_unpacker first(stream_unpacker::first_received), chosen(9);
    bytes of_first, of_chosen;
    for (const uint8_t number : {4, 9, 4, 4, 9}) {
        received_frame frame{};
        frame.ok = true;
        frame.baseband.input_stream = number;
        frame.baseband.data = {number};
        of_first = of_first + first.add(frame).data;
        of_chosen = of_chosen + chosen.add(frame).data;
    }
    CHECK(of_first == bytes(3, 4));
    CHECK(of_chosen == bytes(2, 9));
    CHECK(chosen.frames_by_stream() == std::map<int, int64_t>{{4, 3}, {9, 2}});
}

TEST_CASE("deleted null packets are put back")
{
    baseband_frame frame{baseband_frame::transport, -1, true, 189, 0x47, 0, bytes(189, 7)};
    frame.data.back() = 2;
    const bytes packets = transport_unpacker().add(frame);
    REQUIRE(packets.size() == 3 * 188);
    CHECK(bytes(&packets[188], &packets[191]) == bytes{0x47, 0x1f, 0xff});
    CHECK(bytes(&packets[376], &packets[378]) == bytes{0x47, 7});
}

TEST_CASE("any baseband header with a valid CRC is safe to unpack")
{
    std::mt19937 random(3);
    transport_unpacker transport;
    gse_unpacker gse;
    int accepted = 0;
    for (int k = 0; k < 3000; k++) {
        bytes whole = random_bytes(10 + random() % 400, random);
        whole[2] %= 7;
        whole[4] %= 14;
        whole[7] %= k % 2 ? 7 : 256;
        whole[9] = crc8(whole.data(), 9) ^ (whole[0] >> 6 == baseband_frame::high_efficiency);
        bits baseband;
        for (const uint8_t byte : whole)
            for (int bit = 7; bit >= 0; bit--)
                baseband.push_back(byte >> bit & 1);
        if (const auto frame = unpack_baseband(baseband)) {
            accepted++;
            REQUIRE(frame->with_sync_bytes().size() <= whole.size() - 10);
            transport.add(*frame);
            gse.add(*frame);
        }
    }
    CHECK(accepted > 1000);
}

TEST_CASE("samples are demodulated despite noise, extreme values and truncated frames")
{
    std::mt19937 random(4);
    std::normal_distribution<float> normal(0, 0.05);
    transmitter sender(1e5, 0.35, true);
    sender.obey(pmt::dict_add(pmt::make_dict(), pmt::intern("mcs"), pmt::intern("QPSK 1/2")));
    const float wild[] = {0, NAN, INFINITY, 1e11f, 1e-30f};
    demodulator listener({1e5, 3e5});
    int good = 0;
    for (const float filler : wild) {
        std::vector<sample> samples(3000, filler);
        for (int frame = 0; frame < 9; frame++) {
            auto symbols = frame == 1 ? sender.send_dummy() : sender.send({});
            symbols.resize(frame == 8 ? random() % symbols.size() : symbols.size());
            // Rectangular pulses are good enough for such a robust MODCOD.
            for (const sample symbol : symbols)
                for (int k = 0; k < 3; k++)
                    samples.push_back(symbol * sample(turn(0.01 * samples.size())) +
                                      sample(normal(random), normal(random)));
        }
        int own = 0;
        for (const auto& frame : listener.add(samples.data(), samples.size()))
            own += frame.ok;
        CHECK(own > 0);
        good += own;
    }
    listener.finish();
    CHECK(good > 25);
}

TEST_CASE("dummy frames wait for a real pause, and then keep to the symbol rate")
{
    idle_pace pace(1000, false);
    CHECK_FALSE(pace.due(100));
    CHECK_FALSE(pace.due(100.2));
    int frames = 0;
    for (double now_s = 100.2; now_s < 110.3; now_s += 0.001) {
        if (pace.due(now_s)) {
            pace.sent(100, now_s);
            frames++;
        }
    }
    CHECK(frames == doctest::Approx(104).epsilon(0.03));
}
