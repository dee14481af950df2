// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseband.h"
#include "frame_header.h"
#include "phase_track.h"

#include <map>

namespace gr::kaisac::dvbs2
{

struct decoded_frame {
    bool ok;
    double esn0, freq_rad;
    std::vector<sample> points; //!< some of the data's symbols
    baseband_frame baseband;    //!< empty if the frame is lost or a dummy
};

//! Decodes whole frames, and learns the carrier and its phase noise from those that work.
class frame_decoder
{
public:
    frame_decoder(double symbol_rate_hz, int gold_code);

    decoded_frame decode(const sample* symbols, int64_t first_symbol, const header_match& header);

    double freq_rad(int64_t symbol) const { return expected(symbol).freq_rad; }
    //! An upper estimate of the phase's rms step from symbol to symbol; nothing after a lost frame.
    std::optional<double> phase_noise_rad() const;

private:
    struct code {
        explicit code(const frame_format& format)
            : encoder(format), checks(format, encoder), points(format, encoder)
        {
        }

        stock_encoder encoder;
        ldpc_code checks;
        constellation points;
    };

    code& code_of(const frame_format& format);
    carrier_belief expected(int64_t symbol) const;
    decoded_frame attempt(const frame_format& format, const phase_track& track);
    void
    follow(const carrier_belief& before, const carrier_belief& after, int64_t symbol, int length);
    void start_from(const carrier_belief& found, int64_t symbol);

    double d_fastest_rate_rad;
    std::vector<sample> d_scrambler;
    std::map<std::pair<int, bool>, code> d_codes;
    ldpc_decoder d_ldpc;

    carrier_belief d_carrier;
    int64_t d_carrier_symbol = 0;
    running_mean d_freq_change_rad2, d_rate_change_rad2; // for each symbol
    running_mean d_walk_rad2, d_walk_variance_rad4;
    int d_good_frames = 0;
    unsigned d_failures = 0; // in a row
};

} // namespace gr::kaisac::dvbs2
