// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "checked_level.h"
#include "fade_forecaster.h"
#include "highest_level.h"
#include "reading_interval.h"

namespace gr::kaisac
{

//! How fast a link that a modem finds better is believed, for each second of reports.
constexpr double recovery_db_s = 0.2;
//! A report that is this much lower than expected acts at once.
constexpr double odd_sigmas = 4;

//! A modem's reports, checked, and forecast as a beacon's level would be.
class modem_level
{
public:
    //! Losses count from `esn0_db`.
    explicit modem_level(double esn0_db);

    //! Takes the report of an epoch that has one. A beacon makes the search for a floor needless.
    void add(const epoch& now, bool beside_beacon, double ahead_s);
    //! For when the beacon shows that the reports should have moved.
    void freeze();

    input_health health(double time_s) const;
    //! The loss by the reports alone. They must be usable.
    fade_forecast forecast(double time_s, double ahead_s);

    //! The last report's loss, with what its rounding may hide.
    fade_belief reported() const;
    double step_s() const { return d_step_s; }
    double clear_loss_db() const { return d_clear_loss_db; }
    double depth_db() const { return d_depth_db; }
    const stillness& still() const { return d_check.still; }

private:
    void learn_pace(const epoch& now);
    double noise_db2() const;
    double rounding_db() const;
    double smoothed() const;

    double d_esn0_db;
    checked_level d_check;
    fade_forecaster d_forecaster;
    highest_level d_clear;
    input_health d_health = input_health::none;

    std::deque<double> d_steps_s;
    double d_heard_s = unknown, d_step_s = 0, d_measured_s = -INFINITY;
    double d_loss_db = unknown, d_low_loss_db = unknown, d_clear_loss_db = 0, d_depth_db = 0;
};

} // namespace gr::kaisac
