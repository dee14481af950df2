// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseband.h"

#include <pmt/pmt.h>

#include <map>

namespace gr::kaisac::dvbs2
{

//! Builds DVB-S2 frames with the MODCOD and pilots of the last command given to `obey`. When that
//! command expires, the transmitter falls back to the most robust MODCOD.
class transmitter
{
public:
    //! Throws std::invalid_argument if a setting is impossible.
    transmitter(double symbol_rate_hz,
                double rolloff,
                bool short_frames = false,
                int gold_code = 0);

    //! Applies a command, and returns an empty string. If the command is invalid, returns the
    //! reason and falls back to the most robust MODCOD.
    std::string obey(const pmt::pmt_t& command);

    bool expired() const { return d_sent_symbols >= d_expiry_symbol; }
    //! Returns the format of the next frame.
    frame_format format() const;

    //! Encodes one frame. Its data must not exceed `format().payload_bytes()`.
    std::vector<sample> send(const baseband_frame& frame);
    std::vector<sample> send_dummy();

private:
    double d_symbol_rate_hz;
    int d_rolloff_code, d_gold_code;
    bool d_short_frames;
    std::vector<sample> d_dummy;
    frame_format d_commanded;
    double d_sent_symbols = 0, d_expiry_symbol = INFINITY;
    std::map<int, stock_encoder> d_encoders;
};

} // namespace gr::kaisac::dvbs2
