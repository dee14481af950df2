// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

#include <climits>

namespace gr::kaisac
{

struct rate_machine_config {
    std::vector<double> limits_db; //!< The margin that each MCS can give, the most robust first.
    int pilot_levels;              //!< How many pilot fractions there are.
    std::vector<double> pilot_offsets; //!< How many levels each MCS wants more than is asked.
    double hysteresis_db, dwell_s, loss_timeout_s, heartbeat_s; //!< The settings of these names.
};

//! Chooses a rung and a pilot level: down at once, up only after hysteresis and dwell.
class rate_machine
{
public:
    struct choice {
        int rung, pilot_level; //!< The command in force.
        command_reason reason; //!< Why it is sent now, if it is.
    };

    explicit rate_machine(const rate_machine_config& config);
    void configure(const rate_machine_config& config) { d_config = config; }

    //! `needed_db` is NaN while the input is lost. `pilot_level` may lie between two levels. No
    //! rung over `highest_rung` is chosen, whatever the margin.
    choice step(double time_s, double needed_db, double pilot_level, int highest_rung = INT_MAX);
    int rung() const { return d_rung; }
    int pilot_level() const { return d_pilot_level; }

    //! Falls back at once, for when no epoch comes at all.
    choice give_up();

    int best_rung(double needed_db) const;

private:
    rate_machine_config d_config;        // The MCS table and the times.
    int d_rung = 0, d_pilot_level;       // The command in force.
    bool d_lost = true;                  // Whether it has fallen back for lack of input.
    double d_sent_s = unknown;           // When a command was last sent.
    double d_input_s = 0, d_found_s = 0; // When there last was input, and when it came back.
    std::vector<double> d_clear_since_s; // Since when each MCS has had its hysteresis to spare.
};

} // namespace gr::kaisac
