// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum_search.h"
#include "spur_filter.h"
#include "stream_unpacker.h"
#include "symbol_recovery.h"

namespace gr::kaisac::dvbs2
{

//! A frame with its payload and its position in the samples. It also holds the carrier's measured
//! frequency offset, symbol rate and roll-off.
struct heard_frame : received_frame, stream_part {
    double first_sample;
    double offset_hz, symbol_rate_hz, rolloff;
};

//! The user's description of a carrier.
struct carrier_settings {
    double symbol_rate_hz, sample_rate_hz;
    double offset_hz = 0;
    //! How far to each side of `offset_hz` the carrier is searched for, until a frame is decoded.
    //! The search always extends at least half the symbol rate to each side.
    double search_hz = 0;
    int gold_code = 0;
    int input_stream = stream_unpacker::first_received;
    unsigned threads = std::thread::hardware_concurrency();
};

//! The complete DVB-S2 receiver. It takes samples, and produces frames, their data and reports.
class demodulator
{
public:
    static constexpr double fewest_samples_per_symbol = 1.05, most_samples_per_symbol = 1000;

    //! Throws std::invalid_argument if a setting is impossible.
    explicit demodulator(const carrier_settings& settings);

    //! Returns the frames that are complete. The output does not depend on how the samples are
    //! divided between calls.
    std::vector<heard_frame> add(const sample* samples, size_t count);
    std::vector<heard_frame> finish();

    receiver& frames() { return d_receiver; }
    const stream_unpacker& streams() const { return d_streams; }
    double sample_of(int64_t symbol) const;

private:
    void demodulate(bool ended, std::vector<heard_frame>& received);
    void search_spectrum(const sample* samples, size_t count, std::vector<heard_frame>& received);
    void postpone_search();
    void step(const sample* block, std::vector<heard_frame>& received);
    void flush(std::vector<heard_frame>& received);
    void collect(bool ended, std::vector<heard_frame>& received);

    const carrier_settings d_settings;
    // The number of samples per symbol. It starts at the value that the settings give, and is
    // updated when the spectrum search measures a different symbol rate.
    double d_samples_per_symbol;
    spur_filter d_spur_filter;
    // The spur filter's output, buffered until there is enough for the next processing step.
    std::vector<sample> d_waiting;
    std::optional<symbol_recovery> d_recovery;
    receiver d_receiver;
    stream_unpacker d_streams;
    // After this many symbols without a frame, the spectrum search runs again.
    const int64_t d_search_timeout_symbols;

    // `d_samples` counts the samples demodulated so far. `d_recovery_start` was that count when
    // symbol recovery last restarted. The next spectrum search is due at the count `d_next_search`.
    int64_t d_samples = 0, d_recovery_start = 0, d_next_search = 0;
    int64_t d_symbols = 0, d_last_frame_end = -1;
    // Recent pairs of a symbol index and its sample position.
    std::deque<std::pair<int64_t, double>> d_marks;
    // The carrier's frequency offset in the last decoded frame, as a fraction of the sample rate.
    std::optional<double> d_last_freq;
};

} // namespace gr::kaisac::dvbs2
