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

//! Returns the cause's name as it appears in reports.
const char* name_of(loss_cause cause);

struct decoded_frame {
    bool ok;
    double esn0, freq_rad;
    std::vector<sample> points; //!< A sample of the data symbols, for display.
    baseband_frame baseband;    //!< Empty if the frame is lost or is a dummy frame.
    loss_cause cause = loss_cause::unknown;
};

//! Decodes whole frames, and learns the carrier's frequency and phase noise from the good ones.
class frame_decoder
{
public:
    //! The result of one attempt to decode a frame.
    struct attempt {
        decoded_frame frame;
        carrier_belief after;
        bool held; //!< Whether the phase stayed locked at nearly all pilot blocks.
        link_measure measured;
    };

    //! A frame that is being decoded. A worker thread makes the first attempt to decode it, and
    //! `finish` may retry if that attempt fails.
    struct job {
        std::shared_ptr<const std::vector<sample>> symbols;
        int64_t first_symbol;
        frame_format format;
        double header_esn0;
        //! Two estimates of the carrier's frequency and drift. `before` is predicted from earlier
        //! frames, and `rough` comes from this frame's header alone.
        carrier_belief before, rough;
        //! Whether the carrier is still being tracked: `before` is precise and agrees with `rough`.
        bool in_track;
        std::future<attempt> first;
    };

    frame_decoder(double symbol_rate_hz, int gold_code, unsigned threads);

    //! `begin` starts decoding a frame in a worker thread, and `finish` waits for the result.
    //! Several frames may be in progress, but they must be finished in the order of their start.
    job begin(const sample* symbols, int64_t first_symbol, const header_match& header);
    decoded_frame finish(job begun);
    //! Whether the last frame was decoded without a retry.
    bool steady() const { return d_steady; }

    double freq_rad(int64_t symbol) const { return expected(symbol).freq_rad; }
    //! Returns the phase noise as the rms phase step per symbol, raised by one standard error for
    //! safety. Returns nothing until several frames in a row have been decoded.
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

    carrier_belief d_carrier;     // The carrier's estimated frequency, drift and phase noise.
    int64_t d_carrier_symbol = 0; // The symbol at which that estimate applies.
    // How fast the carrier changes at random, as learned from recent frames. These are the
    // variances that each symbol adds to the predicted frequency and to the predicted drift.
    running_mean d_freq_change_rad2, d_rate_change_rad2;
    // `d_walk_rad2` is the measured phase noise, as the variance of the phase change per symbol.
    // `d_walk_variance_rad4` is the squared standard error of one frame's measurement of it.
    running_mean d_walk_rad2, d_walk_variance_rad4;
    int d_good_frames = 0;
    // The number of frames lost despite a sufficient Es/N0, since the last decoded frame.
    unsigned d_failures = 0;
    bool d_steady = false;
    // The phase noise that `search` estimated when it last failed to recover a frame. While it is
    // high, lost frames are reported with the cause `phase_noise`. A decoded frame resets it to 0.
    double d_failed_walk_rad2 = 0;
    // Declared last, so that its threads stop before the other members are destroyed.
    worker_pool<attempt> d_workers;
};

} // namespace gr::kaisac::dvbs2
