// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "attenuation/uplink_power.h"
#include "rate_machine.h"
#include "rung_bars.h"

namespace gr::kaisac
{

struct controller_config {
    rate_machine_config machine;
    std::vector<double> efficiency_bps_hz;            //!< of each rung
    std::vector<std::vector<double>> pilot_fractions; //!< of each rung, at each level
    //! The margin at which pilots are half way; NaN for pilots that follow the phase noise.
    double pilot_saturation_db;
    double command_delay_s;
    uplink_config uplink{};
};

//! Returns the margin that is exceeded as often as a normal variable exceeds `gate_sigmas`.
double margin_at_gate_db(const epoch& now, double gate_sigmas);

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
    void process(epoch& now, double needed_db);
    //! Falls back at once, when no epoch follows this one.
    void give_up(epoch& last);

    //! Returns only the rung that covers a margin.
    int rung(double time_s, double needed_db) { return d_machine.step(time_s, needed_db, 0).rung; }

    rung_bars& bars() { return d_bars; }

private:
    double wanted_pilot_level(const epoch& now) const;
    void fill(epoch& now, const rate_machine::choice& chosen) const;

    controller_config d_config;
    rate_machine d_machine;
    rung_bars d_bars;
    uplink_power d_uplink;
    bool d_frames_lost = false;
};

} // namespace gr::kaisac
