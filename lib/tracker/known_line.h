// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"
#include "phase_motion.h"

#include <gnuradio/kaisac/epoch.h>

#include <bitset>

namespace gr::kaisac
{

//! A gradual change of level larger than this is taken to be a rain fade. It is evidence that the
//! signal is the beacon and not a spur.
constexpr double weather_db = 3;
//! A frequency that changes faster than this indicates a satellite in low orbit. Such a satellite's
//! Doppler rate usually exceeds this limit, and a spur's drift never does.
constexpr double orbit_rate_hz_s = 50;
//! Below this C/N0 a signal is too weak to control a link, and noise alone moves its measured level
//! by decibels.
constexpr double strong_dbhz = 30;

//! Smooths a signal's level, and records how far the level has changed gradually since the last
//! level step. A level step is a jump that is too fast for weather.
class level_history
{
public:
    void add(double level_db, double step_s);
    //! Makes the next call of add() restart the means and the record of highest and lowest levels.
    void interrupt() { d_quick_db.count = 0; }

    double now_db() const { return d_mean_db.value; }
    //! Returns the level averaged over about 1 s. It is noisier than the 6 s average that now_db()
    //! returns, but follows a fade more closely.
    double latest_db() const { return d_quick_db.value; }
    double before_jump_db() const { return d_before_jump_db; }
    //! Returns the highest smoothed level so far.
    double best_db() const { return d_best_db; }
    //! Returns how long ago the level began the gradual rise or fall that swing_db() measures.
    double swing_age_s() const { return std::max(d_high_age_s, d_low_age_s); }
    //! Returns the range (maximum minus minimum) of the level since it last jumped abruptly.
    double swing_db() const { return d_high_db - d_low_db; }
    //! Returns the time since the last level step.
    double smooth_s() const { return d_smooth_s; }
    //! Returns whether the level shows atmospheric scintillation, beyond its measurement noise.
    bool scintillates() const;

private:
    running_mean d_mean_db;            // The slow mean of the level.
    running_mean d_quick_db;           // The fast mean of the level.
    double d_before_jump_db = unknown; // The level just before the last level step.
    double d_jumped_s = 0;             // How long an unconfirmed level step has lasted.
    double d_smooth_s = 0;             // The time since the last level step.
    // `d_best_db` is the highest level so far.
    // `d_high_db` and `d_low_db` are the highest and lowest levels since the last abrupt jump.
    // `d_high_age_s` and `d_low_age_s` are the times since the level was near those two extremes.
    double d_best_db = -INFINITY, d_high_db = 0, d_low_db = 0, d_high_age_s = 0, d_low_age_s = 0;
    double d_residual_db = 0;    // The last level minus `d_mean_db`.
    running_mean d_residual_db2; // The variance of the residuals.
    running_mean d_product_db2;  // The covariance of successive residuals.
};

//! The history of one signal over successive spectrum searches.
struct known_line {
    int number; //!< A unique identifier, counted from 1.
    line last;  //!< The latest measurement.
    //! The times of the first and the latest detection.
    double first_s, heard_s;
    int detections = 0;     //!< The number of searches that detected the signal.
    int streak = 0;         //!< The length of the latest run of consecutive detections.
    int misses = 0;         //!< The number of consecutive searches that have missed the signal.
    bool stored = false;    //!< Whether an earlier run of the program stored the signal as a spur.
    bool at_center = false; //!< Whether the signal is at 0 Hz and may be the DC offset.
    //! The time of the earliest detection made with the satellite below the horizon, or NaN.
    double hidden_utc_s = unknown;

    double first_dbhz = to_db(last.cn0_hz); //!< The C/N0 at the first detection.

    double drift_hz_s = 0;        //!< The mean rate of change of the frequency.
    double drift_span_s = 0;      //!< The averaging time of `drift_hz_s`.
    int predicted_streak = 0;     //!< Consecutive detections at the predicted frequency.
    running_mean carrier_power{}; //!< The coherent carrier's power, in the units of line::power().
    level_history cn0{}, power{};
    phase_motion phase{};
    //! The depth of the deepest fade that another signal showed while this signal kept its level. A
    //! value above 0 is evidence that this signal is a spur.
    double unshared_fade_db = 0;
    line with_sidebands{};          //!< The latest detection of the signal that included sidebands.
    double sidebands_s = -INFINITY; //!< The time of that detection.

    //! One bit for each test of whether this is the beacon. line_score.cc defines the tests.
    std::bitset<16> evidence{};

    bool established() const { return detections >= 3 || stored; }
    //! Returns whether the signal is a carrier whose frequency can be predicted to within a few
    //! hertz.
    bool predictable() const { return last.steady() && predicted_streak >= 2; }
    double expected_hz(double time_s) const;
    //! Returns the uncertainty of expected_hz(). It is valid only if predictable() is true.
    double uncertainty_hz(double time_s) const;
    //! Returns the depth of a gradual fade. A fade changes both the C/N0 and the power, so the
    //! smaller of their two changes is used. This excludes a change of gain, which affects only the
    //! power, and a change of noise, which affects only the C/N0.
    double swing_db() const { return std::min(cn0.swing_db(), power.swing_db()); }

    bool scintillates() const { return cn0.scintillates() && power.scintillates(); }

    void note_sidebands(const line& detected, double time_s);
    //! Adds a measurement. `alone` is false if another signal is close enough to beat with this
    //! one. The measured level is then ignored.
    void update(const line& detected, double time_s, bool alone);
};

} // namespace gr::kaisac
