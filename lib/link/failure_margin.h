// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "reading.h"
#include "reading_interval.h"

#include <deque>
#include <vector>

namespace gr::kaisac
{

//! What was learned from the modem's reports expires after this long without new evidence. See
//! property 3 in docs/explanation/input-faults.md.
constexpr double reports_memory_s = 2700;

/*!
 * Blocks an MCS that has lost frames or lock although the estimate said that it should work.
 *
 * An extra margin is added to the required margin, just enough to rule out the failed MCS. Because
 * it is a margin and not a fixed limit, it still protects the link when a fade begins. While the
 * modem reports no errors, the margin is reduced in steps to retry the MCS. The wait before a retry
 * doubles each time that a retry fails. If sporadic losses continue at ever more robust MCSs, the
 * MCS is not their cause. Such losses are called stray here, and are ignored.
 */
class failure_margin
{
public:
    //! `limits_db` is the margin that each MCS provides, and `delay_s` is the delay of a command.
    void configure(const std::vector<double>& limits_db, double delay_s)
    {
        d_limits_db = limits_db;
        d_delay_s = delay_s;
    }

    //! Processes this epoch's report. `blocking` says whether the extra margin is blocking an MCS.
    void add(const epoch& now, double needed_db, bool blocking)
    {
        const bool unlocked = now.modem_health == input_health::unlocked;
        if (!unlocked)
            d_needed_db = needed_db;
        if (!(now.reports > 0))
            return;
        const bool lost_lock = !std::exchange(d_unlocked, unlocked) && unlocked;
        const bool failed = lost_lock || now.link_down == most_frames_lost;
        const bool named = now.lost_rung && now.lost_rung <= d_limits_db.size();
        const int rung = !(failed || now.lost_rung) ? -1
                         : named                    ? now.lost_rung - 1
                                                    : rung_in_force(now);
        d_interval.add(now.time_s);
        const double step_s = d_interval.step_s(now.epoch_s);
        const bool counts =
            rung >= 0 && lose(now.time_s, rung, failed, std::max(step_s, d_interval.usual_s()));
        if (!counts && usable(now.modem_health))
            retry(now.time_s, std::fmin(now.time_s - d_report_s, step_s), blocking);
        d_link_down = !failed ? 0 : rung == 0 ? 1 : most_frames_lost;
        d_report_s = now.time_s;
    }

    void note_command(double time_s, int rung)
    {
        if (d_commands.empty() || d_commands.back().second != rung)
            d_commands.emplace_back(time_s, rung);
        while (d_commands.size() > 1 && d_commands[1].first < time_s - longest_wait_s)
            d_commands.pop_front();
    }

    double margin_db() const { return d_margin_db; }
    void recall(double margin_db) { d_margin_db = margin_db; }
    //! Returns the epoch's `link_down` value according to the modem's last report. Only a new
    //! report changes it. See property 1 in docs/explanation/input-faults.md.
    uint8_t link_down() const { return d_link_down; }
    //! Whether frame losses are being ignored because a more robust MCS did not stop them, and how
    //! many reports have had such losses.
    bool stray() const { return d_stray; }
    int64_t stray_reports() const { return d_stray_reports; }

private:
    // The step of the extra margin: about half the gap between the thresholds of adjacent MCSs.
    static constexpr double step_db = 0.5;
    // The wait before a blocked MCS is retried starts at `first_wait_s`, and doubles up to
    // `longest_wait_s`. At that limit, retrying an MCS that never works costs 0.1 % of the frames.
    static constexpr double first_wait_s = 20, longest_wait_s = 1800;
    // Frame losses are taken to be unrelated to the MCS (stray) once this many successively more
    // robust MCSs have all lost frames.
    static constexpr int stray_losses = 4;

    // Returns the fastest MCS that may have been in use since the last report.
    int rung_in_force(const epoch& now) const
    {
        const double age_s = std::isnan(now.report_age_s) ? untimed_delay_s : now.report_age_s;
        const double from_s = std::fmin(d_report_s, now.time_s) - age_s - d_delay_s;
        int rung = 0;
        for (auto one = d_commands.rbegin(); one != d_commands.rend(); one++) {
            rung = std::max(rung, one->second);
            if (one->first <= from_s)
                break;
        }
        return rung;
    }

    // Handles a report of lost frames. `failed` means that the lock or most of the frames were
    // lost. Returns false if the loss is ignored.
    bool lose(double time_s, int rung, bool failed, double step_s)
    {
        // An MCS that is too fast fails again soon after it is retried, whereas losses from other
        // causes come at random times. The limit for "soon" scales with the interval between
        // reports. See property 2 in docs/explanation/input-faults.md.
        const double soon_s = std::max(first_wait_s, 4 * (step_s + d_delay_s));
        const double since_s = time_s - std::exchange(d_lost_s, time_s);
        const bool fails_again = time_s - d_failed_s < soon_s && !d_link_down;
        d_failed_s = failed ? time_s : d_failed_s;
        d_stray &= !(failed && fails_again);
        d_stray_reports += d_stray;
        if (d_stray || !(failed || since_s < longest_wait_s))
            return false;
        // A loss does not raise the margin if its MCS is already blocked, or if the estimate does
        // not support that MCS anyway.
        const double spare_db = d_limits_db[rung] - d_needed_db;
        if (!(spare_db >= (rung == 0 ? 0 : d_margin_db)))
            return true;
        const bool retried = d_retried_s > d_blocked_s;
        if (retried || fails_again) {
            d_losses = 0;
            d_margin_before_db = d_margin_db;
        }
        // Decide whether the losses are unrelated to the MCS (stray). Occasional losses are stray
        // after `stray_losses` of them. Frequent losses are stray only if they continue at the most
        // robust MCS, which they reach quickly.
        if ((rung == 0 && !failed) || (!(since_s < soon_s) && ++d_losses == stray_losses)) {
            d_stray = true;
            d_stray_reports++;
            d_margin_db = d_margin_before_db;
            d_wait_s = first_wait_s;
            d_losses = 0;
            return false;
        }
        if (retried)
            d_wait_s = time_s - d_retried_s < longest_wait_s
                           ? std::min(2 * d_wait_s, longest_wait_s)
                           : first_wait_s;
        // Each consecutive failure doubles the amount by which the margin is raised.
        d_raise_db = !retried && time_s - d_blocked_s < soon_s ? 2 * d_raise_db : step_db;
        d_raise_db = std::min(d_raise_db, d_limits_db.front() - d_limits_db.back() + step_db);
        d_margin_db = std::min((rung == 0 ? d_margin_db : spare_db) + d_raise_db,
                               d_limits_db.front() - d_needed_db + step_db);
        d_blocked_s = time_s;
        d_clean_s = d_working_s = 0;
        return true;
    }

    void retry(double time_s, double clean_s, bool blocking)
    {
        // Every failure is forgotten within an hour of error-free reports. See property 3 in
        // docs/explanation/input-faults.md.
        d_stray &= time_s - d_lost_s < longest_wait_s;
        if ((d_working_s += clean_s) > reports_memory_s) {
            d_margin_db = d_margin_before_db = d_losses = 0;
            d_wait_s = first_wait_s;
        }
        // Only the first reduction of the margin waits for `d_wait_s`. Each further reduction waits
        // just long enough for an error-free report to come back.
        const double round_trip_s = 2 * (d_delay_s + untimed_delay_s);
        if (blocking && (d_clean_s += clean_s) >=
                            std::max(d_retried_s > d_blocked_s ? 0 : d_wait_s, round_trip_s)) {
            d_margin_db = std::max(d_margin_db - step_db, 0.0);
            d_retried_s = time_s;
            d_clean_s = 0;
        }
    }

    std::vector<double> d_limits_db; // The margin that each MCS provides.
    double d_delay_s = 0;            // How long a command takes to come into effect.
    // The time and the new MCS of each recent change.
    std::deque<std::pair<double, int>> d_commands;
    double d_needed_db = unknown;           // The required margin when the modem last had lock.
    double d_report_s = unknown;            // The last report's time.
    reading_interval d_interval;            // The usual time between reports.
    bool d_unlocked = false;                // Whether the last report had no lock.
    uint8_t d_link_down = 0;                // The `link_down` value from the last report.
    double d_margin_db = 0, d_raise_db = 0; // The extra margin, and its last increase.
    double d_wait_s = first_wait_s;         // The error-free time required before a retry.
    // The error-free time since the margin last changed, and since it last rose.
    double d_clean_s = 0, d_working_s = 0;
    // When the margin last rose, and last fell.
    double d_blocked_s = -INFINITY, d_retried_s = -INFINITY;
    // When frames were last lost, and when the lock or most frames were last lost.
    double d_lost_s = unknown, d_failed_s = unknown;
    int d_losses = 0;              // The number of sporadic losses since the last retry.
    double d_margin_before_db = 0; // The margin before the first of those losses.
    bool d_stray = false;          // Whether losses are being ignored as unrelated to the MCS.
    int64_t d_stray_reports = 0;   // How many reports have had such losses.
};

} // namespace gr::kaisac
