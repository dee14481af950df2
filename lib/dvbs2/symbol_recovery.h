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
 * Recovers the symbol timing, and outputs one sample per symbol. It is a feed-forward design, so it
 * has no loop that must pull in.
 *
 * A mixer centres the carrier for the matched filter, and the frequency shift is undone after the
 * filter. The symbols therefore keep the carrier's full offset, and the mixer can be retuned at any
 * time without disturbing the frame decoder.
 */
class symbol_recovery
{
public:
    symbol_recovery(double samples_per_symbol, double offset);

    int block_samples() const { return d_band.block_samples(); }
    //! Takes a block of samples, or nullptr to flush, and returns the symbols of an earlier block.
    const std::vector<sample>& add(const sample* block);
    //! The number of flushing calls needed to get the last block's symbols out.
    static constexpr int delay_blocks = 2 * symbol_clock::reach_blocks + 1;

    //! Returns the carrier's centre frequency during the symbols that add() last returned. The unit
    //! is the symbol rate.
    double centre() const { return d_centre; }
    //! Returns the sample position of the first symbol that add() last returned.
    double first_sample() const { return d_first_sample; }
    double rolloff() const { return d_band.rolloff(); }
    //! Keeps the matched filter centred on the frequency `offset`, in units of the symbol rate, for
    //! `symbols` symbols.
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
    // The mixer's output. `d_mixed_first` is the start of the block that was filtered last. That
    // block is kept, because the matched filter reaches back into it from the next block.
    std::vector<sample> d_mixed;
    size_t d_mixed_first = 0;
    std::deque<int> d_mixed_bins;
    std::map<double, matched_filter> d_filters;

    int64_t d_filtered_blocks = 0;
    // The phase, in cycles, of a reference clock that runs at exactly the nominal symbol rate. It
    // applies at the start of the oldest block in `d_waiting`.
    double d_nominal = 0;
    // The state at the start of the next block to be filtered:
    // - `d_ahead` is the symbol clock's lead over a clock at the nominal symbol rate, in symbols.
    // - `d_next` is the time to the block's first symbol, in symbols.
    // - `d_carrier_cycles` is the phase of an oscillator that undoes the mixer's frequency shift
    //   after the matched filter. This hides any retuning of the mixer from the frame decoder.
    double d_ahead = 0, d_next = 0, d_carrier_cycles = 0;
    double d_centre = 0, d_first_sample = 0;
};

} // namespace gr::kaisac::dvbs2
