// SPDX-License-Identifier: GPL-3.0-or-later
#include "stock_encoder.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/dtv/dvb_bbscrambler_bb.h>
#include <gnuradio/dtv/dvb_bch_bb.h>
#include <gnuradio/dtv/dvb_ldpc_bb.h>
#include <gnuradio/dtv/dvbs2_interleaver_bb.h>
#include <gnuradio/dtv/dvbs2_modulator_bc.h>
#include <gnuradio/dtv/dvbs2_physical_cc.h>

#include <mutex>
#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
using namespace gr::dtv;

constexpr dvb_code_rate_t stock_rates[] = {C1_4, C1_3, C2_5, C1_2, C3_5, C2_3,
                                           C3_4, C4_5, C5_6, C8_9, C9_10};
constexpr dvb_constellation_t stock_constellations[] = {MOD_QPSK, MOD_8PSK, MOD_16APSK, MOD_32APSK};
constexpr int last_gold_code = 262141;

template <typename Out, typename In>
std::vector<Out> run(const block_sptr& block, const std::vector<In>& input, int count)
{
    std::vector<Out> output(count);
    gr_vector_int available{int(input.size())};
    gr_vector_const_void_star in{input.data()};
    gr_vector_void_star out{output.data()};
    block->general_work(count, available, in, out);
    return output;
}
} // namespace

stock_encoder::stock_encoder(const frame_format& format, int gold_code) : d_format(format)
{
    // Several threads may construct an encoder at once. The mutex is needed because GNU Radio does
    // not lock its counter of block IDs when it creates the blocks below.
    static std::mutex making;
    const std::scoped_lock lock(making);

    const auto size = format.short_frame ? FECFRAME_SHORT : FECFRAME_NORMAL;
    const auto rate = stock_rates[format.rate()];
    const auto points = stock_constellations[format.bits_per_symbol() - 2];
    d_scrambler = dvb_bbscrambler_bb::make(STANDARD_DVBS2, size, rate);
    d_bch = dvb_bch_bb::make(STANDARD_DVBS2, size, rate);
    d_ldpc = dvb_ldpc_bb::make(STANDARD_DVBS2, size, rate, MOD_OTHER);
    d_interleaver = dvbs2_interleaver_bb::make(size, rate, points);
    d_mapper = dvbs2_modulator_bc::make(size, rate, points, INTERPOLATION_OFF);
    d_framers[0] = dvbs2_physical_cc::make(size, rate, points, PILOTS_OFF, gold_code);
    d_framers[1] = dvbs2_physical_cc::make(size, rate, points, PILOTS_ON, gold_code);
    // A block reports what it consumes to its `block_detail`, so each block needs one. A
    // `block_detail` without ports ignores those reports.
    for (const auto& block :
         {d_scrambler, d_bch, d_ldpc, d_interleaver, d_mapper, d_framers[0], d_framers[1]})
        block->set_detail(make_block_detail(0, 0));
}

bits stock_encoder::scramble(const bits& baseband)
{
    return run<uint8_t>(d_scrambler, baseband, d_format.baseband_bits());
}

bits stock_encoder::add_bch(const bits& scrambled)
{
    return run<uint8_t>(d_bch, scrambled, d_format.bch_bits());
}

bits stock_encoder::add_ldpc(const bits& with_bch)
{
    return run<uint8_t>(d_ldpc, with_bch, d_format.coded_bits());
}

std::vector<sample> stock_encoder::map(const std::vector<uint8_t>& labels)
{
    return run<sample>(d_mapper, labels, labels.size());
}

std::vector<sample> stock_encoder::frame(const std::vector<sample>& payload, bool pilots)
{
    // gr-dtv puts a zero after each symbol.
    const int count = frame_format{d_format.modcod, d_format.short_frame, pilots}.symbols();
    auto symbols = run<sample>(d_framers[pilots], payload, 2 * count);
    for (int k = 0; k < count; k++)
        symbols[k] = symbols[2 * k];
    symbols.resize(count);
    return symbols;
}

std::vector<sample> stock_encoder::encode(const bits& baseband, bool pilots)
{
    const bits coded = add_ldpc(add_bch(scramble(baseband)));
    return frame(map(run<uint8_t>(d_interleaver, coded, d_format.slots() * slot_symbols)), pilots);
}

std::vector<sample> scrambled_pilots(int gold_code)
{
    if (gold_code < 0 || gold_code > last_gold_code)
        throw std::invalid_argument("gold_code must be from 0 to 262141");
    const frame_format longest;
    const std::vector pilots(longest.slots() * slot_symbols, sample(std::polar(1.0, pi / 4)));
    return stock_encoder(longest, gold_code).frame(pilots, true);
}

} // namespace gr::kaisac::dvbs2
