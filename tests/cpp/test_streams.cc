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

void damage(bytes& values, std::mt19937& random)
{
    for (int k = random() % 4; k > 0 && !values.empty(); k--)
        values[random() % (random() % 2 ? values.size() : std::min<size_t>(values.size(), 12))] =
            random();
    if (random() % 8 == 0)
        values.resize(random() % (values.size() + 1));
}
} // namespace

TEST_CASE("GSE carries packets through frames of any size, and damage gives only IP packets")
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
        bytes data = packer.next(room).data;
        REQUIRE(data.size() <= room);
        for (const auto& packet : clean.add(data))
            received.push_back(packet);
        damage(data, random);
        for (const auto& packet : damaged.add(data))
            REQUIRE(packet.size() >= 20);
    }
    CHECK(received == sent);
}

TEST_CASE("a transport stream comes through frames of any size, and damage gives whole packets")
{
    std::mt19937 random(2);
    bytes sent = random_bytes(5000 * transport_packet_bytes, random), received;
    for (size_t at = 0; at < sent.size(); at += transport_packet_bytes)
        sent[at] = 0x47;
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

TEST_CASE("deleted null packets are put back")
{
    baseband_frame frame{baseband_frame::transport, -1, true, 189, 0x47, 0, bytes(189, 7)};
    frame.data.back() = 2;
    const bytes packets = transport_unpacker().add(frame);
    REQUIRE(packets.size() == 3 * 188);
    CHECK(bytes(&packets[188], &packets[191]) == bytes{0x47, 0x1f, 0xff});
    CHECK(bytes(&packets[376], &packets[378]) == bytes{0x47, 7});
}

TEST_CASE("any baseband header with a right CRC is safe to unpack")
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
        whole[9] = crc8(whole.data(), 9);
        bits baseband;
        for (const uint8_t byte : whole)
            for (int bit = 7; bit >= 0; bit--)
                baseband.push_back(byte >> bit & 1);
        if (const auto frame = unpack_baseband(baseband)) {
            accepted++;
            REQUIRE(frame->with_sync_bytes().size() <= whole.size() - 10);
            transport.add(*frame);
            gse.add(frame->data);
        }
    }
    CHECK(accepted > 1000);
}

TEST_CASE("samples come through noise, wild values and cuts")
{
    std::mt19937 random(4);
    std::normal_distribution<float> normal(0, 0.05);
    transmitter sender(1e5, 0.35, true);
    sender.obey(pmt::dict_add(pmt::make_dict(), pmt::intern("mcs"), pmt::intern("QPSK 1/2")));
    const float wild[] = {0, NAN, INFINITY, 1e11f, 1e-30f};
    demodulator listener(1e5, 3e5, 0, 0);
    int good = 0;
    for (const float filler : wild) {
        std::vector<sample> samples(3000, filler);
        for (int frame = 0; frame < 9; frame++) {
            auto symbols = frame == 1 ? sender.send_dummy() : sender.send({});
            symbols.resize(frame == 8 ? random() % symbols.size() : symbols.size());
            // A square pulse is near enough for so robust a rate.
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
