// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum_search.h"
#include "spur_filter.h"
#include "stream_unpacker.h"
#include "symbol_recovery.h"

namespace gr::kaisac::dvbs2
{

struct heard_frame : received_frame, stream_part {
    double first_sample;
    double offset_hz, symbol_rate_hz, rolloff;
};

//! What the user knows of a carrier.
struct carrier_settings {
    double symbol_rate_hz, sample_rate_hz;
    double offset_hz = 0;
    //! How far from the offset the first search goes. It covers half the symbol rate in any case.
    double search_hz = 0;
    int gold_code = 0;
    int input_stream = stream_unpacker::first_heard;
    unsigned threads = std::thread::hardware_concurrency();
};

//! A whole receiver: samples in; frames, their data and reports out.
class demodulator
{
public:
    static constexpr double fewest_samples_per_symbol = 1.05, most_samples_per_symbol = 1000;

    //! Throws std::invalid_argument if a setting is impossible.
    explicit demodulator(const carrier_settings& settings);

    //! However the samples are cut, the frames are the same.
    std::vector<heard_frame> add(const sample* samples, size_t count);
    std::vector<heard_frame> finish();

    receiver& frames() { return d_receiver; }
    const stream_unpacker& streams() const { return d_streams; }
    double sample_of(int64_t symbol) const;

private:
    void demodulate(bool ended, std::vector<heard_frame>& heard);
    void search_spectrum(const sample* samples, size_t count, std::vector<heard_frame>& heard);
    void postpone_search();
    void step(const sample* block, std::vector<heard_frame>& heard);
    void flush(std::vector<heard_frame>& heard);
    void collect(bool ended, std::vector<heard_frame>& heard);

    const carrier_settings d_settings;
    double d_samples_per_symbol; // As given, until a search has measured it.
    spur_filter d_spur_filter;
    std::vector<sample> d_waiting; // Filtered samples that wait for a whole block, or for a search.
    std::optional<symbol_recovery> d_recovery;
    receiver d_receiver;
    stream_unpacker d_streams;
    const int64_t d_patience_symbols; // After so many without a frame, the carrier is sought again.

    // These count samples: all so far, those before this symbol recovery, and those before the next
    // search.
    int64_t d_samples = 0, d_recovery_start = 0, d_next_search = 0;
    int64_t d_symbols = 0, d_last_frame_end = -1;
    std::deque<std::pair<int64_t, double>> d_marks; // Recent symbols, and their samples.
    std::optional<double> d_last_freq; // That of the last decoded frame, over the sample rate.
};

} // namespace gr::kaisac::dvbs2
