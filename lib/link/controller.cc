// SPDX-License-Identifier: GPL-3.0-or-later
#include "controller.h"

#include "beacon_check.h"

namespace gr::kaisac
{

namespace
{
// How much longer one command may take to reach the modem than the previous one did. Each command's
// validity is extended by this time, so that it does not expire before the next one arrives.
constexpr double delivery_s = 1;

// Returns whether the epoch brings a new, usable beacon level or modem report. Always returns true
// for a station with neither input, whose margin comes from TEC or from a user's own stage.
bool has_new_reading(const epoch& now)
{
    return (now.beacon_health == input_health::none && now.modem_health == input_health::none) ||
           (usable(now.beacon_health) && has_level(now)) ||
           (usable(now.modem_health) && now.reports > 0);
}
} // namespace

double margin_at_gate_db(const epoch& now, double gate_sigmas)
{
    const double sigmas = heavy_tailed(gate_sigmas, now.tail);
    // The current margin is considered too, because it is larger than the forecast while a fade or
    // a flare is ending.
    const double now_db = now.margin_required_db + sigmas * now.margin_sigma_db;
    const double ahead_db = now.forecast_db + sigmas * now.forecast_sigma_db;
    return std::isnan(now_db + ahead_db) ? unknown : std::max(now_db, ahead_db);
}

double mcs_risk(const epoch& now, double limit_db)
{
    const auto risk = [&](double mean_db, double sigma_db) {
        return chance_above({mean_db, square(sigma_db)}, now.tail, limit_db);
    };
    return std::max(risk(now.margin_required_db, now.margin_sigma_db),
                    risk(now.forecast_db, now.forecast_sigma_db));
}

double command_risk(const epoch& now, const std::vector<double>& limits_db)
{
    if (now.link_down || !(now.rung >= 0 && now.rung < limits_db.size()))
        return now.link_down ? 1 : unknown;
    return mcs_risk(now, limits_db[size_t(now.rung)]);
}

controller::controller(const controller_config& config)
    : d_config(config), d_machine(config.machine), d_uplink(config.uplink)
{
    d_failures.configure(config.machine.limits_db, config.command_delay_s);
}

void controller::configure(const controller_config& config)
{
    d_config = config;
    d_machine.configure(config.machine);
    d_failures.configure(config.machine.limits_db, config.command_delay_s);
    d_uplink.configure(config.uplink);
}

double controller::wanted_pilot_level(const epoch& now) const
{
    if (std::isnan(d_config.pilot_saturation_db))
        return now.phase_noise_deg > 0 ? std::log2(now.phase_noise_deg)
                                       : std::numeric_limits<double>::max();
    const double required_db = std::max(now.margin_required_db, 0.0);
    return required_db / (required_db + d_config.pilot_saturation_db) *
           (d_config.machine.pilot_levels - 1);
}

void controller::fill(epoch& now, const rate_machine::choice& chosen) const
{
    now.rung = chosen.rung;
    now.uplink_db = d_uplink.power_db();
    now.command = double(chosen.reason);
    now.efficiency_bps_hz = d_config.efficiency_bps_hz[chosen.rung];
    now.pilot_fraction = d_config.pilot_fractions[chosen.rung][chosen.pilot_level];
    // A command stays valid for longer than the heartbeat interval, because the next heartbeat can
    // be late. A heartbeat has to wait for an epoch, and epochs from a log can be unevenly spaced.
    now.valid_for_s = d_config.machine.heartbeat_s + 2 * std::fmax(now.epoch_s, 0) + delivery_s;
}

// An MCS can be blocked after losing frames or lock, even though it provides the margin
// `needed_db`. Returns the slowest such MCS, or 0 if there is none.
int controller::blocked_rung(double needed_db) const
{
    needed_db += d_config.machine.hysteresis_db;
    if (!(d_failures.margin_db() > 0 && std::isfinite(needed_db)))
        return 0;
    const int allowed = d_machine.best_rung(needed_db + d_failures.margin_db());
    return allowed < d_machine.best_rung(needed_db) ? allowed + 1 : 0;
}

void controller::process(epoch& now, double needed_db, std::optional<policy_choice> choice)
{
    d_failures.add(now, needed_db, blocked_rung(needed_db));
    now.barred_rung = blocked_rung(needed_db);

    // Only a new reading can end `link_down` or raise the MCS. See property 1 in
    // docs/explanation/input-faults.md.
    const bool unlocked = now.modem_health == input_health::unlocked;
    const bool is_new = has_new_reading(now);
    d_too_weak =
        (d_too_weak && !is_new) ||
        (!std::isnan(now.link_esn0_db) && now.margin_required_db > d_config.machine.limits_db[0]);
    now.link_down = unlocked || d_too_weak ? 1 : d_failures.link_down();
    int highest_rung = now.link_down ? 0 : is_new ? INT_MAX : d_machine.rung();
    double covered_db = needed_db + d_failures.margin_db(), pilot_level = wanted_pilot_level(now);
    if (choice && !std::isnan(needed_db)) {
        // A user's policy cannot choose an MCS above `highest_rung`, or one that is blocked because
        // it lost frames.
        covered_db = d_failures.margin_db() > 0 ? covered_db : -INFINITY;
        highest_rung = std::min(highest_rung, choice->rung);
        if (highest_rung == choice->rung && !std::isnan(choice->pilot_level))
            pilot_level = choice->pilot_level - d_config.machine.pilot_offsets.at(highest_rung);
    }

    const auto chosen = d_machine.step(now.time_s, covered_db, pilot_level, highest_rung);
    d_failures.note_command(now.time_s, chosen.rung);
    const bool power_changed = d_uplink.add(now);
    fill(now, chosen);
    if (power_changed && chosen.reason == command_reason::none)
        now.command = double(command_reason::uplink);
}

void controller::give_up(epoch& last)
{
    d_uplink.give_up();
    fill(last, d_machine.give_up());
    last.command = double(command_reason::input_lost);
    last.p_out = unknown;
}

} // namespace gr::kaisac
