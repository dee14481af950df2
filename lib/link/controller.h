// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "attenuation/uplink_power.h"
#include "failure_margin.h"
#include "rate_machine.h"

#include <optional>

namespace gr::kaisac
{

struct controller_config {
    rate_machine_config machine;           //!< The MCS limits and the timing settings.
    std::vector<double> efficiency_bps_hz; //!< Each MCS's spectral efficiency.
    //! Each MCS's list of possible pilot fractions, from the fewest pilots to the most.
    std::vector<std::vector<double>> pilot_fractions;
    //! Sets how fast pilots are added as the required margin m grows. The index into the list of
    //! pilot fractions is m / (m + this value) times the highest index. NaN makes the pilots depend
    //! on phase noise instead.
    double pilot_saturation_db;
    double command_delay_s; //!< How long a command takes to come into effect.
    uplink_config uplink{}; //!< The uplink's frequency and power limit.
};

//! Returns the quantile of the required margin that is exceeded with a probability equal to the
//! risk threshold. `gate_sigmas` gives that probability as a z-score of a normal distribution.
double margin_at_gate_db(const epoch& now, double gate_sigmas);

//! The MCS and the pilots that a user's policy requests. `pilot_level` is an index into that MCS's
//! list of pilot fractions, or NaN to let the controller choose.
struct policy_choice {
    int rung;
    double pilot_level;
};

//! Returns an MCS's outage risk: the probability that the required margin exceeds `limit_db`, the
//! margin that the MCS provides. The result is the larger of the current probability and the one at
//! the forecast horizon.
double mcs_risk(const epoch& now, double limit_db);

//! Returns `mcs_risk` for the commanded MCS, or 1 while the link is down.
double command_risk(const epoch& now, const std::vector<double>& limits_db);

//! Chooses the MCS, the pilots and the uplink power, and writes this command into each epoch.
class controller
{
public:
    explicit controller(const controller_config& config);

    //! Applies new settings while running. The number of MCSs and their lists of pilot fractions
    //! must stay the same.
    void configure(const controller_config& config);

    //! Chooses the command for this epoch, and writes it into `now`. The MCS must provide the
    //! margin `needed_db`, which is NaN while the input is lost. A user's policy can request an MCS
    //! in `choice`. The request is granted unless that MCS is blocked or the link is down.
    void process(epoch& now, double needed_db, std::optional<policy_choice> choice = {});
    //! Falls back to the most robust MCS at once. Call this when epochs have stopped arriving.
    void give_up(epoch& last);

    //! Chooses the MCS for `needed_db`, with hysteresis and hold-off time. Unlike `process`, it
    //! ignores pilots, lost frames and uplink power.
    int rung(double time_s, double needed_db) { return d_machine.step(time_s, needed_db, 0).rung; }

    //! The MCS and the pilot fraction of the command in force.
    int last_rung() const { return d_machine.rung(); }
    double last_pilot_fraction() const
    {
        return d_config.pilot_fractions[d_machine.rung()][d_machine.pilot_level()];
    }

    failure_margin& failures() { return d_failures; }

private:
    int blocked_rung(double needed_db) const;
    double wanted_pilot_level(const epoch& now) const;
    void fill(epoch& now, const rate_machine::choice& chosen) const;

    controller_config d_config; // The MCS table and the settings.
    rate_machine d_machine;     // Applies the hysteresis and the hold-off time.
    failure_margin d_failures;  // Blocks the MCSs that have failed.
    uplink_power d_uplink;      // Computes the extra power that compensates for rain.
    // Whether the link is too weak even for the most robust MCS. Only a new reading can clear this.
    bool d_too_weak = false;
};

} // namespace gr::kaisac
