// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <vector>

namespace gr::kaisac
{

//! How far outside an input's band a tone's nominal frequency may lie.
constexpr double largest_lnb_error_hz = 5e6;

struct tone_config {
    double sky_hz{};     //!< as sent by the satellite
    double tuner_hz{};   //!< the same tone at the radio's input, after the LNB
    double center_hz{};  //!< what the radio is tuned to, until an rx_freq tag says otherwise
    bool inverted{};     //!< the baseband spectrum is a mirror image of the sky's
    bool mirror_tuner{}; //!< tuner_hz and center_hz are in the sky's sense although inverted
    double delay_s{};    //!< how much later than its time stamps this channel hears the sky
};

//! The defaults live in the Python package's Settings.
struct tracker_config {
    std::vector<tone_config> tones;
    int inputs{};       //!< one per tone, or one that holds both
    bool short_input{}; //!< samples are pairs of int16, not of float
    double sample_rate_hz{};
    double epoch_s{};
    double search_hz{}; //!< half width of the window around each tone; 0 for the whole band
    double max_doppler_rate_hz_s{};
    double loop_bandwidth_hz{}; //!< 0 to follow the C/N0
    //! Whether the satellite can be heard at a time in UTC; empty if it always can.
    std::function<bool(double)> visible{};
    bool trust_center{}; //!< the inputs have no DC offset, so a carrier at 0 Hz is like any other
};

} // namespace gr::kaisac
