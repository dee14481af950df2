// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <vector>

namespace gr::kaisac
{

//! A tone's nominal frequency may lie this far outside an input's band, to allow for the LNB's
//! frequency error.
constexpr double largest_lnb_error_hz = 5e6;

struct tone_config {
    double sky_hz{};    //!< The frequency that the satellite transmits.
    double tuner_hz{};  //!< The same tone's frequency at the radio's input, after the LNB.
    double center_hz{}; //!< The radio's centre frequency, until an rx_freq tag replaces it.
    bool inverted{}; //!< Whether the baseband spectrum is inverted relative to the transmitted one.
    //! Whether the tone's baseband frequency is `center_hz - tuner_hz` instead of `tuner_hz -
    //! center_hz`. Set this if the spectrum is inverted and `tuner_hz` does not already account for
    //! the inversion.
    bool mirror_tuner{};
    double delay_s{}; //!< The delay of this channel's signal relative to its time stamps.
};

//! The tracker's configuration. The default values are in the Python package's Settings.
struct tracker_config {
    std::vector<tone_config> tones;
    int inputs{};       //!< The number of inputs: one per tone, or one for both tones.
    bool short_input{}; //!< Whether the samples are pairs of int16 instead of float.
    double sample_rate_hz{};
    double epoch_s{};
    double search_hz{}; //!< The half-width of the search around each tone; 0 for the whole band.
    double max_doppler_rate_hz_s{};
    double loop_bandwidth_hz{}; //!< With 0, the bandwidth adapts to the C/N0.
    //! A function that returns whether the satellite is visible at a time in UTC. Leave it empty if
    //! the satellite is always visible.
    std::function<bool(double)> visible{};
    //! Whether the inputs are free of DC offset, so that a carrier at 0 Hz is treated like any
    //! other.
    bool trust_center{};
};

} // namespace gr::kaisac
