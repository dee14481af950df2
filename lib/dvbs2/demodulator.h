// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stream_unpacker.h"
#include "symbol_recovery.h"

namespace gr::kaisac::dvbs2
{

struct heard_frame : received_frame, stream_part {
    double first_sample;
    double offset_hz, rolloff;
};

//! A whole receiver: samples in; frames, their data and reports out.
class demodulator
{
public:
    //! The carrier is sought around `offset_hz`. Throws std::invalid_argument.
    demodulator(double symbol_rate_hz,
                double sample_rate_hz,
                double offset_hz,
                int gold_code,
                int input_stream = stream_unpacker::first_heard);

    //! However the samples are cut, the frames are the same.
    std::vector<heard_frame> add(const sample* samples, size_t count);
    std::vector<heard_frame> finish();

    receiver& frames() { return d_receiver; }
    const stream_unpacker& streams() const { return d_streams; }
    double sample_of(int64_t symbol) const;

private:
    void step(const sample* block, std::vector<heard_frame>& heard);
    void collect(bool ended, std::vector<heard_frame>& heard);

    double d_symbol_rate_hz, d_samples_per_symbol;
    receiver d_receiver;
    symbol_recovery d_recovery;
    std::vector<sample> d_block;
    int64_t d_symbols = 0;
    std::deque<std::pair<int64_t, double>> d_marks; // recent symbols, and their samples

    stream_unpacker d_streams;
};

} // namespace gr::kaisac::dvbs2
