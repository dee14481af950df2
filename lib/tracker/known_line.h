// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"
#include "phase_motion.h"

#include <gnuradio/kaisac/epoch.h>

#include <bitset>

namespace gr::kaisac
{

//! A gradual change of level by this much counts as weather.
constexpr double weather_db = 3;
//! No spur drifts so fast, and a low orbit's Doppler seldom changes more slowly.
constexpr double orbit_rate_hz_s = 50;
//! Under this a line carries no link, and noise alone moves its level by decibels.
constexpr double strong_dbhz = 30;

//! A smoothed level, and how far it has lately moved without a jump.
class level_history
{
public:
    void add(double level_db, double step_s);
    //! The next level has nothing to do with the last.
    void interrupt() { d_quick_db.count = 0; }

    double now_db() const { return d_mean_db.value; }
    //! Rougher, but it does not lag behind a fade.
    double latest_db() const { return d_quick_db.value; }
    double before_jump_db() const { return d_before_jump_db; }
    double best_db() const { return d_best_db; }
    //! How long ago that move began.
    double swing_age_s() const { return std::max(d_high_age_s, d_low_age_s); }
    double swing_db() const { return d_high_db - d_low_db; }
    //! How long it has been without a jump.
    double smooth_s() const { return d_smooth_s; }
    //! Whether it wanders about its mean as the atmosphere makes it, and not only as noise does.
    bool scintillates() const;

private:
    running_mean d_mean_db, d_quick_db;
    double d_before_jump_db = unknown, d_jumped_s = 0, d_smooth_s = 0;
    double d_best_db = -INFINITY, d_high_db = 0, d_low_db = 0, d_high_age_s = 0, d_low_age_s = 0;
    double d_residual_db = 0;                   // The last level's distance from the mean.
    running_mean d_residual_db2, d_product_db2; // The residuals' variance, and their covariance.
};

//! A line's history.
struct known_line {
    int number;
    line last;
    double first_s, heard_s;
    int hearings = 0;              //!< surveys that heard it
    int streak = 0, misses = 0;    //!< the latest surveys in a row that did, or did not
    bool stored = false;           //!< an earlier run took it for a spur
    bool at_center = false;        //!< it was at 0 Hz, and may be the DC offset
    double hidden_utc_s = unknown; //!< when it was first heard under the horizon

    double first_dbhz = to_db(last.cn0_hz); //!< its C/N0 when it was first heard

    double drift_hz_s = 0, drift_span_s = 0; //!< the frequency's change, and over how long
    int straight = 0;                        //!< hearings in a row that lay where the drift led
    running_mean carrier_power{};            //!< of its steady carrier, as line::power()
    level_history cn0{}, power{};
    phase_motion phase{};
    double spared_db = 0;  //!< the deepest fade of another line that it did not share
    line with_sidebands{}; //!< as the last survey that heard any found it
    double sidebands_s = -INFINITY;

    std::bitset<16> evidence{}; //!< see line_score.h

    bool established() const { return hearings >= 3 || stored; }
    //! Whether it is a carrier whose frequency can be foretold to some hertz.
    bool pure() const { return last.steady() && straight >= 2; }
    double expected_hz(double time_s) const;
    //! How far it may lie from there, if it is pure.
    double doubt_hz(double time_s) const;
    //! A step of gain moves only the power, and a change of the noise only the C/N0.
    double swing_db() const { return std::min(cn0.swing_db(), power.swing_db()); }

    bool scintillates() const { return cn0.scintillates() && power.scintillates(); }

    void note_sidebands(const line& heard, double time_s);
    //! A line that is not `alone` beats with its neighbour, so its level is not taken.
    void update(const line& heard, double time_s, bool alone);
};

} // namespace gr::kaisac
