// SPDX-License-Identifier: GPL-3.0-or-later
#include "rate_machine.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
// The controller requests a pilot fraction as an unrounded index into a list of `levels` entries.
// Returns how far the request must be from the current index before the pilots change. With two
// entries, for example, the index goes to 1 when the request exceeds 0.6, and back to 0 below 0.4.
double pilot_hysteresis_levels(int levels) { return std::min(0.8, 0.5 + 0.05 * levels); }

// After a lost input returns, the MCS does not rise for this long. Noise that is mistaken for a
// signal lasts an epoch or two, and a new noise floor estimate takes a second to settle.
constexpr double settling_s = 2;

constexpr double rounding_s = 1e-6; // The tolerance for floating-point error in times.
} // namespace

rate_machine::rate_machine(const rate_machine_config& config)
    : d_config(config), d_pilot_level(config.pilot_levels - 1),
      d_clear_since_s(config.limits_db.size(), unknown)
{
}

int rate_machine::best_rung(double needed_db) const
{
    int rung = d_config.limits_db.size() - 1;
    while (rung > 0 && d_config.limits_db[rung] < needed_db)
        rung--;
    return rung;
}

rate_machine::choice rate_machine::give_up()
{
    const auto reason = d_lost ? command_reason::none : command_reason::input_lost;
    d_lost = true;
    d_rung = 0;
    d_pilot_level = d_config.pilot_levels - 1;
    std::fill(d_clear_since_s.begin(), d_clear_since_s.end(), unknown);
    return {d_rung, d_pilot_level, reason};
}

rate_machine::choice
rate_machine::step(double time_s, double needed_db, double pilot_level, int highest_rung)
{
    auto reason = command_reason::none;
    if (!std::isnan(needed_db)) {
        if (std::exchange(d_lost, false))
            d_found_s = time_s;
        d_input_s = time_s;
        const int clear = best_rung(needed_db + d_config.hysteresis_db);
        int rung = std::min(d_rung, best_rung(needed_db));
        for (int other = 0; other < int(d_clear_since_s.size()); other++) {
            double& since_s = d_clear_since_s[other];
            since_s = other > clear ? unknown : std::isnan(since_s) ? time_s : since_s;
            if (time_s - since_s >= d_config.dwell_s - rounding_s &&
                time_s - d_found_s >= settling_s - rounding_s)
                rung = std::max(rung, other);
        }
        rung = std::min(rung, highest_rung);
        const double wanted = std::clamp<double>(pilot_level + d_config.pilot_offsets[rung], 0,
                                                 d_config.pilot_levels - 1);
        if (std::abs(wanted - d_pilot_level) > pilot_hysteresis_levels(d_config.pilot_levels)) {
            d_pilot_level = std::lround(wanted);
            reason = command_reason::pilots;
        }
        if (rung != d_rung)
            reason = rung < d_rung ? command_reason::step_down : command_reason::step_up;
        d_rung = rung;
    } else if (d_rung > highest_rung ||
               time_s - d_input_s >= d_config.loss_timeout_s - rounding_s) {
        reason = give_up().reason;
    }

    if (std::isnan(d_sent_s))
        reason = command_reason::start;
    else if (reason == command_reason::none &&
             time_s - d_sent_s >= d_config.heartbeat_s - rounding_s)
        reason = command_reason::heartbeat;
    if (reason != command_reason::none)
        d_sent_s = time_s;
    return {d_rung, d_pilot_level, reason};
}

} // namespace gr::kaisac
