// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbs2/baseband.h"
#include "dvbs2/bch_decoder.h"
#include "dvbs2/receiver.h"
#include "dvbs2/transmitter.h"

#include <doctest/doctest.h>

#include <numeric>
#include <random>

using namespace gr::kaisac;
using namespace gr::kaisac::dvbs2;

namespace
{
std::vector<uint8_t> random_values(size_t count, int limit, std::mt19937& random)
{
    std::vector<uint8_t> values(count);
    std::generate(values.begin(), values.end(), [&] { return random() % limit; });
    return values;
}

baseband_frame holding(const bytes& data)
{
    baseband_frame frame;
    frame.data = data;
    return frame;
}
} // namespace

TEST_CASE("BCH corrects as many errors as table 5 of the standard allows, and no more")
{
    std::mt19937 random(1);
    const std::pair<frame_format, int> codes[] = {{{4}, 12}, {{6}, 10}, {{11}, 8}, {{4, true}, 12}};
    for (const auto& [format, most] : codes) {
        stock_encoder encoder(format);
        const bits sent = encoder.add_bch(random_values(format.baseband_bits(), 2, random));
        std::vector<int> places(sent.size());
        std::iota(places.begin(), places.end(), 0);
        std::shuffle(places.begin() + 1, places.end(), random);
        std::swap(places[1], *std::find(places.begin(), places.end(), int(sent.size()) - 1));
        for (int errors = 0; errors <= most + 1; errors++) {
            bits word = sent;
            for (int k = 0; k < errors; k++)
                word[places[k]] ^= 1;
            CHECK(correct_bch(format, encoder, word) == (errors <= most));
            CHECK((word == sent) == (errors <= most));
        }
    }
}

TEST_CASE("the learned LDPC code of rate 1/2 has the standard's shape, and fills in erasures")
{
    const frame_format format{4};
    stock_encoder encoder(format);
    const ldpc_code code(format, encoder);
    CHECK(code.layers.size() == 90);
    for (const auto& layer : code.layers)
        CHECK(layer.size() == 7);

    std::mt19937 random(2);
    const bits sent = encoder.add_ldpc(random_values(format.bch_bits(), 2, random));
    std::vector<soft_bit> soft;
    for (const uint8_t bit : sent)
        soft.push_back(random() % 10 < 3 ? 0 : bit ? -surest_soft_bit : surest_soft_bit);
    CHECK(ldpc_decoder().decode(code, soft) == sent);
}

TEST_CASE("a baseband header with any single bit error is rejected")
{
    bits frame = pack_baseband({}, 0, holding({1, 2, 3}));
    CHECK(unpack_baseband(frame)->data == bytes{1, 2, 3});
    for (int bit = 0; bit < 8 * baseband_header_bytes; bit++) {
        frame[bit] ^= 1;
        CHECK_FALSE(unpack_baseband(frame));
        frame[bit] ^= 1;
    }
}

TEST_CASE("frames are decoded despite extreme values, truncated frames and any chunk size")
{
    std::mt19937 random(3);
    transmitter sender(1e5, 0.35);
    std::vector<sample> stream;
    std::vector<std::vector<uint8_t>> whole, received;
    const float wild[] = {0, NAN, INFINITY, 1e11f, 1e-30f};
    for (const char* name : {"QPSK 1/4", "8PSK 3/5", "16APSK 5/6", "32APSK 3/4", "32APSK 9/10"}) {
        sender.obey(pmt::dict_add(pmt::make_dict(), pmt::intern("mcs"), pmt::intern(name)));
        whole.push_back(random_values(sender.format().payload_bytes(), 256, random));
        const auto symbols = sender.send(holding(whole.back()));
        stream.insert(stream.end(), symbols.begin(), symbols.begin() + 90 + random() % 2000);
        stream.insert(stream.end(), 200, wild[whole.size() - 1]);
        stream.insert(stream.end(), symbols.begin(), symbols.end());
    }
    receiver listener(1e5);
    for (size_t at = 0; at < stream.size();) {
        const size_t count = std::min<size_t>(random() % 9000, stream.size() - at);
        listener.push(&stream[at], count);
        at += count;
        while (const auto frame = listener.next(at == stream.size()))
            if (frame->ok)
                received.push_back(frame->baseband.data);
    }
    CHECK(received == whole);
    CHECK(listener.lost_frames() == 5);
}
