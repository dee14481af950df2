// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band_finder.h"
#include "matched_filter.h"
#include "symbol_clock.h"

#include <deque>
#include <map>

namespace gr::kaisac::dvbs2
{

/*!
 * Samples in, one for each symbol out. It looks ahead, and has no loop to pull in.
 *
 * The symbols keep the carrier's whole offset: the mixer that centres the band for the matched
 * filter is undone after it. So that mixer can move at any time, and the frames never see it.
 */
class symbol_recovery
{
public:
    symbol_recovery(double samples_per_symbol, double offset);

    int block_samples() const { return d_band.block_samples(); }
    //! Takes a block, or none to flush, and returns the symbols of an earlier one.
    const std::vector<sample>& add(const sample* block);
    //! So many flush the last block out.
    static constexpr int delay_blocks = 2 * symbol_clock::reach_blocks + 1;

    //! Of the symbols last returned: the band's centre in symbol rates, and the first one's sample.
    double centre() const { return d_centre; }
    double first_sample() const { return d_first_sample; }
    double rolloff() const { return d_band.rolloff(); }
    //! Keeps the matched filter at this offset, in symbol rates, for so many symbols.
    void hold(double offset, double symbols) { d_band.hold(offset, symbols); }

private:
    struct waiting_block {
        std::vector<sample> samples;
        band_finder::bins spectrum;
    };

    void mix(const std::vector<sample>& samples);
    void filter(double symbols);

    double d_samples_per_symbol;
    band_finder d_band;
    symbol_clock d_clock;
    std::deque<waiting_block> d_waiting;

    int d_mixer_bin = 0;
    std::vector<sample> d_mixer, d_symbols;
    std::vector<sample> d_mixed; // from the block before the next to be filtered
    size_t d_mixed_first = 0;
    std::deque<int> d_mixed_bins;
    std::map<double, matched_filter> d_filters;

    int64_t d_filtered_blocks = 0;
    double d_nominal = 0; // the nominal clock's phase at the next block to be mixed
    double d_ahead = 0, d_next = 0, d_carrier_cycles = 0; // at the next to be filtered
    double d_centre = 0, d_first_sample = 0;
};

} // namespace gr::kaisac::dvbs2
