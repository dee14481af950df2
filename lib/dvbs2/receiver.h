// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame_decoder.h"

#include <pmt/pmt.h>

#include <deque>
#include <utility>

namespace gr::kaisac::dvbs2
{

struct received_frame : decoded_frame {
    int64_t first_symbol;
    frame_format format;
    bool mirrored;
    bool follows_on; //!< Whether no frame is missing before this one.
};

//! A dictionary for the `report` port, and the range of symbols that it covers.
struct link_report {
    pmt::pmt_t message;
    int64_t first_symbol, end_symbol;
};

//! Finds the frames in a stream of symbols, decodes them, and reports on the link.
class receiver
{
public:
    /*!
     * If `threads` is given, frames are decoded in parallel and come out up to 40 ms later. The
     * output is the same for any number of threads. Throws std::invalid_argument if a setting is
     * impossible.
     */
    explicit receiver(double symbol_rate_hz,
                      int gold_code = 0,
                      std::optional<unsigned> threads = {});

    //! Appends symbols. `near_rad` is a rough estimate of the carrier's frequency offset, in
    //! radians per symbol. Its error must not exceed 2.5 % of the symbol rate.
    void push(const sample* symbols, size_t count, double near_rad = 0);
    //! Returns the next frame, or nothing if more symbols are needed. Once the input has `ended`,
    //! an incomplete frame is skipped. Dummy frames are returned, but frames() does not count them.
    std::optional<received_frame> next(bool ended = false);
    std::vector<link_report> take_reports() { return std::exchange(d_reports, {}); }

    //! The largest delay that parallel decoding adds to a frame.
    int64_t overlap_symbols() const { return d_overlap_symbols; }
    int64_t frames() const { return d_frames; }
    int64_t lost_frames() const { return d_lost_frames; }
    //! The number of skipped frames (DVB-S2X or a reserved MODCOD). The other counts exclude them.
    int64_t unsupported_frames() const { return d_unsupported_frames; }

private:
    struct tally {
        int64_t first_symbol = 0, frames = 0, errors = 0, levels = 0;
        double sum_db = 0;
        std::string mcs;
        loss_cause cause = loss_cause::unknown; // The cause of the last lost frame.
    };

    int64_t end() const { return d_first + d_symbols.size(); }
    const sample* at(int64_t symbol) const { return &d_symbols[symbol - d_first]; }
    header_match due_header(int64_t symbol) const;
    bool find_header();
    bool header_at(int64_t symbol) const;
    bool begin_overlapping_frames(bool ended);
    received_frame finish(frame_decoder::job job);
    void mirror();
    void skip_unsupported_frame();
    double silent_symbols() const;
    void count_missed(int64_t until_symbol);
    void count(const received_frame& frame);
    void report(int64_t end_symbol);
    void report_silence();

    double d_symbol_rate_hz;
    int64_t d_overlap_symbols;
    frame_decoder d_decoder;
    // The frames being decoded. They are consecutive, and end at `d_at`.
    std::deque<frame_decoder::job> d_running;
    std::vector<sample> d_symbols;
    // Positions in the symbol stream. The buffer `d_symbols` starts at `d_first`. The search for a
    // header continues from `d_at`. The next header is expected at `d_due`.
    int64_t d_first = 0, d_at = 0, d_due = 0;
    int64_t d_frames = 0, d_lost_frames = 0, d_reported = 0, d_last_symbols = 0;
    int64_t d_unsupported_frames = 0;
    double d_last_decoded = -INFINITY; // The symbol index at which the last decoded frame ends.
    int64_t d_scanned = 0, d_last_good = 0;
    std::deque<int64_t> d_likely;         // Candidate header positions before `d_scanned`.
    std::optional<header_match> d_header; // The header found at `d_at`.
    double d_near_rad = 0;
    bool d_just_lost = false, d_in_step = false, d_mirrored = false;
    tally d_tally; // The totals for the next report.
    std::vector<link_report> d_reports;
};

} // namespace gr::kaisac::dvbs2
