// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

struct rate_machine_config {
    std::vector<double> limits_db; //!< the margin that each rung can give, most robust first
    int pilot_levels;
    std::vector<double> pilot_offsets; //!< how many levels each rung wants more than is asked
    double hysteresis_db, dwell_s, loss_timeout_s, heartbeat_s;
};

//! Chooses a rung and a pilot level: down at once, up only after hysteresis and dwell.
class rate_machine
{
public:
    struct choice {
        int rung, pilot_level;
        command_reason reason;
    };

    explicit rate_machine(const rate_machine_config& config);
    void configure(const rate_machine_config& config) { d_config = config; }

    //! `needed_db` is NaN while the input is lost. `pilot_level` may lie between two levels.
    choice step(double time_s, double needed_db, double pilot_level);

    //! Falls back at once, for when no epoch comes at all.
    choice give_up();

    int best_rung(double needed_db) const;

private:
    rate_machine_config d_config;
    int d_rung = 0, d_pilot_level;
    bool d_lost = true;
    double d_sent_s = unknown, d_input_s = 0, d_found_s = 0;
    std::vector<double> d_clear_since_s; // for each rung
};

} // namespace gr::kaisac
