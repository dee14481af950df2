// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

#include <climits>

namespace gr::kaisac
{

struct rate_machine_config {
    //! The largest required margin at which each MCS still works. Index 0 is the most robust MCS.
    std::vector<double> limits_db;
    int pilot_levels; //!< How many pilot fractions there are.
    //! For each MCS, an amount that is added to the requested index into the list of pilot
    //! fractions, before rounding. This gives more pilots to the MCSs that need them.
    std::vector<double> pilot_offsets;
    //! The user's settings of the same names.
    double hysteresis_db, dwell_s, loss_timeout_s, heartbeat_s;
};

//! Chooses the MCS and the pilot fraction. The MCS is lowered at once, but is raised only after a
//! faster MCS has had `hysteresis_db` of spare margin for `dwell_s`.
class rate_machine
{
public:
    struct choice {
        int rung, pilot_level; //!< The command in force.
        command_reason reason; //!< Why the command is sent in this epoch, or `none`.
    };

    explicit rate_machine(const rate_machine_config& config);
    void configure(const rate_machine_config& config) { d_config = config; }

    //! Chooses this epoch's MCS and pilots. `needed_db` is the required margin, or NaN while the
    //! input is lost. `pilot_level` is the requested index into the list of pilot fractions,
    //! before rounding. The chosen MCS never exceeds `highest_rung`.
    choice step(double time_s, double needed_db, double pilot_level, int highest_rung = INT_MAX);
    int rung() const { return d_rung; }
    int pilot_level() const { return d_pilot_level; }

    //! Falls back to the most robust MCS at once. Call this when epochs have stopped arriving.
    choice give_up();

    int best_rung(double needed_db) const;

private:
    rate_machine_config d_config;  // The MCS limits and the timing settings.
    int d_rung = 0, d_pilot_level; // The command in force.
    bool d_lost = true;            // Whether the input is lost and the fallback is in force.
    double d_sent_s = unknown;     // When a command was last sent.
    // When the input was last present, and when it last came back after being lost.
    double d_input_s = 0, d_found_s = 0;
    // For each MCS, the time since which it has had at least `hysteresis_db` of spare margin, or
    // NaN.
    std::vector<double> d_clear_since_s;
};

} // namespace gr::kaisac
