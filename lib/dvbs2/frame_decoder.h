// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseband.h"
#include "frame_header.h"
#include "phase_track.h"
#include "worker_pool.h"

#include <map>

namespace gr::kaisac::dvbs2
{

//! Why a frame was lost, as far as its symbols show.
enum class loss_cause { unknown, weak, phase_noise, scrambling };

//! The name that reports use.
const char* name_of(loss_cause cause);

struct decoded_frame {
    bool ok;
    double esn0, freq_rad;
    std::vector<sample> points; //!< some of the data's symbols
    baseband_frame baseband;    //!< empty if the frame is lost or a dummy
    loss_cause cause = loss_cause::unknown;
};

//! Decodes whole frames, and learns the carrier and its phase noise from those that work.
class frame_decoder
{
public:
    //! The outcome of one try at a frame.
    struct attempt {
        decoded_frame frame;
        carrier_belief after;
        bool held; //!< See phase_track::held().
        link_measure measured;
    };

    //! A frame whose first attempt may still be running in another thread.
    struct job {
        std::shared_ptr<const std::vector<sample>> symbols;
        int64_t first_symbol;
        frame_format format;
        double header_esn0;
        carrier_belief before, rough; //!< From earlier frames, and from this frame's header.
        bool in_track;                //!< Whether those two agree.
        std::future<attempt> first;
    };

    frame_decoder(double symbol_rate_hz, int gold_code, unsigned threads);

    //! Jobs may overlap, and must be finished in the order in which they began.
    job begin(const sample* symbols, int64_t first_symbol, const header_match& header);
    decoded_frame finish(job begun);
    //! Whether the last frame was decoded.
    bool steady() const { return d_steady; }

    double freq_rad(int64_t symbol) const { return expected(symbol).freq_rad; }
    //! An upper estimate of the phase's rms step from symbol to symbol; nothing after a lost frame.
    std::optional<double> phase_noise_rad() const;

private:
    struct code {
        explicit code(const frame_format& format)
            : encoder(format), checks(format, encoder), points(format, encoder)
        {
        }

        std::mutex encoder_in_use;
        stock_encoder encoder;
        const ldpc_code checks;
        const constellation points;
    };

    code& code_of(const frame_format& format);
    carrier_belief expected(int64_t symbol) const;
    static attempt try_track(const frame_format& format, code& own, const phase_track& track);
    std::optional<decoded_frame> search(const job& failed);
    void learn(const frame_format& format, const attempt& decoded);
    void
    follow(const carrier_belief& before, const carrier_belief& after, int64_t symbol, int length);
    void start_from(const carrier_belief& found, int64_t symbol);

    double d_fastest_rate_rad;
    std::vector<sample> d_scrambler;
    std::map<std::pair<int, bool>, code> d_codes;

    carrier_belief d_carrier;
    int64_t d_carrier_symbol = 0;
    running_mean d_freq_change_rad2, d_rate_change_rad2; // for each symbol
    running_mean d_walk_rad2, d_walk_variance_rad4;
    int d_good_frames = 0;
    unsigned d_failures = 0; // in a row
    bool d_steady = false;
    double d_failed_walk_rad2 = 0;  // The phase noise that the last search found, if it failed.
    worker_pool<attempt> d_workers; // It is the last member, so its threads end first.
};

} // namespace gr::kaisac::dvbs2
