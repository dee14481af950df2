// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phase_track.h"

#include <map>

namespace gr::kaisac::dvbs2
{

struct decoded_frame {
    std::optional<std::vector<uint8_t>> bytes; //!< nothing if the frame is lost
    double esn0;
};

//! Decodes whole frames, and learns the carrier's frequency and phase noise from those that work.
class frame_decoder
{
public:
    frame_decoder();

    decoded_frame decode(const sample* symbols, const frame_format& format);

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

    decoded_frame attempt(const frame_format& format, const phase_track& track);
    void learn(const carrier_belief& after, const link_measure& measured);

    std::map<std::pair<int, bool>, code> d_codes;
    ldpc_decoder d_ldpc;
    carrier_belief d_carrier;
    running_mean d_walk_rad2, d_walk_variance_rad4;
    int d_good_frames = 0;
    unsigned d_failures = 0; // in a row
};

} // namespace gr::kaisac::dvbs2
