// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stock_encoder.h"

#include <pmt/pmt.h>

#include <map>

namespace gr::kaisac::dvbs2
{

//! Makes DVB-S2 frames as the last command says, for as long as that is valid.
class transmitter
{
public:
    //! Throws std::invalid_argument if either is impossible.
    transmitter(double symbol_rate_hz, double rolloff);

    //! Returns why a command cannot be obeyed, or nothing. The most robust rate then holds.
    std::string obey(const pmt::pmt_t& command);

    bool expired() const { return d_sent_symbols >= d_expiry_symbol; }
    //! That of the next frame.
    frame_format format() const { return expired() ? frame_format{} : d_commanded; }

    //! Takes at most the format's payload.
    std::vector<sample> send(const uint8_t* bytes, int count);

private:
    double d_symbol_rate_hz;
    int d_rolloff_code;
    frame_format d_commanded;
    double d_sent_symbols = 0, d_expiry_symbol = INFINITY;
    std::map<int, stock_encoder> d_encoders;
};

} // namespace gr::kaisac::dvbs2
