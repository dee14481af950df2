// SPDX-License-Identifier: GPL-3.0-or-later
#include "rung_bars.h"

#include "reading.h"
#include "reading_interval.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double step_db = 0.5; // about half a rung
// At the longest wait, a rung that never works costs 0.1 % of the frames.
constexpr double first_wait_s = 20, longest_wait_s = 1800;
} // namespace

rung_bars::rung_bars(const std::vector<double>& limits_db, double delay_s)
    : d_limits_db(limits_db), d_delay_s(delay_s), d_wait_s(first_wait_s)
{
}

void rung_bars::note_command(double time_s, int rung)
{
    if (d_commands.empty() || d_commands.back().rung != rung)
        d_commands.push_back({time_s, rung});
    while (d_commands.size() > 1 && d_commands[1].time_s < time_s - longest_wait_s)
        d_commands.pop_front();
}

// The fastest that the link may have had since the last report.
int rung_bars::rung_in_force(const epoch& now) const
{
    const double age_s = std::isnan(now.report_age_s) ? untimed_delay_s : now.report_age_s;
    const double from_s = std::fmin(d_report_s, now.time_s) - age_s - d_delay_s;
    int rung = 0;
    for (auto one = d_commands.rbegin(); one != d_commands.rend(); one++) {
        rung = std::max(rung, one->rung);
        if (one->time_s <= from_s)
            break;
    }
    return rung;
}

void rung_bars::fail(double time_s, int rung)
{
    // A rung that is no longer commanded proves nothing new.
    const double spare_db = d_limits_db[rung] - d_needed_db;
    if (rung == 0 || !(spare_db >= d_margin_db))
        return;
    const bool retried = d_retried_s > d_failed_s;
    if (retried && time_s - d_retried_s < longest_wait_s)
        d_wait_s = std::min(2 * d_wait_s, longest_wait_s);
    else if (retried)
        d_wait_s = first_wait_s;
    // Each failure in a row doubles the step of the margin.
    d_raise_db = !retried && time_s - d_failed_s < first_wait_s ? 2 * d_raise_db : step_db;
    d_margin_db =
        spare_db + std::min(d_raise_db, d_limits_db.front() - d_limits_db[rung] + step_db);
    d_failed_s = time_s;
    d_clean_s = 0;
}

void rung_bars::retry(double time_s, double clean_s)
{
    // After the first step, each further one waits only for a clean report.
    const double round_trip_s = 2 * (d_delay_s + untimed_delay_s);
    d_clean_s += clean_s;
    if (d_clean_s < (d_retried_s > d_failed_s ? round_trip_s : std::max(d_wait_s, round_trip_s)))
        return;
    d_margin_db = std::max(d_margin_db - step_db, 0.0);
    d_failed_s = std::isnan(d_failed_s) ? -INFINITY : d_failed_s;
    d_retried_s = time_s;
    d_clean_s = 0;
}

void rung_bars::add(const epoch& now, double needed_db, bool barring)
{
    const bool unlocked = now.modem_health == input_health::unlocked;
    if (!unlocked)
        d_needed_db = needed_db;
    if (!unlocked && !usable(now.modem_health))
        d_report_s = unknown;
    if (!(now.reports > 0))
        return;
    const bool lost_lock = unlocked && !std::exchange(d_unlocked, true);
    d_unlocked = unlocked;
    d_all_fail = false;
    if (lost_lock || now.lost_rung) {
        const bool named = now.lost_rung && now.lost_rung <= d_limits_db.size();
        const int rung = named ? now.lost_rung - 1 : rung_in_force(now);
        d_all_fail = rung == 0;
        fail(now.time_s, rung);
    } else if (barring && usable(now.modem_health) && !std::isnan(d_report_s)) {
        retry(now.time_s, now.time_s - d_report_s);
    }
    d_report_s = now.time_s;
}

} // namespace gr::kaisac
