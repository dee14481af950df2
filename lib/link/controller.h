// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "attenuation/uplink_power.h"
#include "failure_margin.h"
#include "rate_machine.h"

#include <optional>

namespace gr::kaisac
{

struct controller_config {
    rate_machine_config machine;                      //!< The MCSs' limits, and the times.
    std::vector<double> efficiency_bps_hz;            //!< Each MCS's rate.
    std::vector<std::vector<double>> pilot_fractions; //!< Each MCS's pilots at each level.
    //! The margin at which pilots are half way; NaN for pilots that follow the phase noise.
    double pilot_saturation_db;
    double command_delay_s; //!< How long a command takes to act.
    uplink_config uplink{}; //!< The uplink's frequency and limit.
};

//! Returns the margin that is exceeded as often as a normal variable exceeds `gate_sigmas`.
double margin_at_gate_db(const epoch& now, double gate_sigmas);

//! What a user's policy asks for. The pilot level is NaN to leave the pilots to the controller.
struct policy_choice {
    int rung;
    double pilot_level;
};

//! The risk that the margin exceeds an MCS's limit: now, or at the horizon if that is more.
double mcs_risk(const epoch& now, double limit_db);

//! The commanded rung's risk of an outage: now, or at the horizon if that is more.
double command_risk(const epoch& now, const std::vector<double>& limits_db);

//! Fills in an epoch's command.
class controller
{
public:
    explicit controller(const controller_config& config);

    //! Goes on with other limits and times. The MCSs and their pilot levels must be the same.
    void configure(const controller_config& config);

    //! `needed_db` is the margin that the policy wants covered; NaN while the input is lost.
    //! A policy's own `choice` takes the place of the MCS that covers it, as far as is safe.
    void process(epoch& now, double needed_db, std::optional<policy_choice> choice = {});
    //! Falls back at once, when no epoch follows this one.
    void give_up(epoch& last);

    //! Returns only the rung that covers a margin.
    int rung(double time_s, double needed_db) { return d_machine.step(time_s, needed_db, 0).rung; }

    //! The command in force.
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
    rate_machine d_machine;     // Adds hysteresis and dwell.
    failure_margin d_failures;  // Blocks the MCSs that have failed.
    uplink_power d_uplink;      // Steers the uplink.
    bool d_too_weak = false;    // Whether the margin has been too large since the last reading.
};

} // namespace gr::kaisac
