// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseband.h"

#include <pmt/pmt.h>

#include <map>

namespace gr::kaisac::dvbs2
{

//! Makes DVB-S2 frames as the last command says, for as long as that is valid.
class transmitter
{
public:
    //! Throws std::invalid_argument if any is impossible.
    transmitter(double symbol_rate_hz,
                double rolloff,
                bool short_frames = false,
                int gold_code = 0);

    //! Returns why a command cannot be obeyed, or nothing. The most robust rate then holds.
    std::string obey(const pmt::pmt_t& command);

    bool expired() const { return d_sent_symbols >= d_expiry_symbol; }
    //! That of the next frame.
    frame_format format() const;

    //! Takes at most the format's payload.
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
