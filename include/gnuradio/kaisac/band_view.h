// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::kaisac
{

//! A signal that the tracker has detected. As in an epoch, frequencies are relative to the radio's
//! centre frequency and corrected for spectral inversion.
struct line_view {
    double freq_hz, cn0_dbhz;
    double heard_s; //!< The time of the last detection, on the scale of epoch::time_s.
    bool chosen;    //!< Whether this is the signal chosen for tracking.
    bool wide;      //!< Whether the signal is spread or modulated, with no coherent carrier.
    //! Whether the signal has been ruled out as the beacon. It is ruled out if its score is low and
    //! one of these is true:
    //! - Another signal was identified as the beacon while this one was present.
    //! - The signal was received while the satellite was below the horizon.
    //! - An earlier run stored the signal as a spur.
    bool passed_over = false;
    //! The evidence that this signal is the beacon, as a sum of points. Higher means more likely.
    //! docs/explanation/method.md lists the points for each kind of evidence.
    int score = 0;
    std::vector<std::string> evidence{}; //!< The reasons for the score, in words.
    //! Whether the signal is tracked and its score is high enough for its level to control the
    //! link.
    bool trusted = false;
};

//! The spectrum and the signals that the last spectrum search found in one tone's input. A user can
//! check the tracker's choice with it.
struct band_view {
    double time_s = 0;
    //! The frequency of the first point of `power_db`, and the spacing of the points.
    double first_hz = 0, step_hz = 0;
    //! The spectrum. Each point holds the power of the strongest FFT bin in a band `step_hz` wide.
    //! The median of all points is 0 dB.
    std::vector<double> power_db;
    std::vector<line_view> lines;
    double filter_hz = 0; //!< The width of a narrow receiver filter, or 0 if none is detected.
};

} // namespace gr::kaisac
