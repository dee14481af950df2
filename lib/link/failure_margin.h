// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "reading.h"
#include "reading_interval.h"

#include <deque>
#include <vector>

namespace gr::kaisac
{

//! Property 3: what the reports have taught is forgotten after this long without new evidence.
constexpr double reports_memory_s = 2700;

/*!
 * Blocks the MCSs that have lost frames or lock although the estimate supported them.
 *
 * They are blocked by an extra margin, so that the block follows the rain. The margin falls in
 * steps while the modem reports a clean link, and the wait doubles after each try that fails.
 * Sporadic losses that go on at ever lower MCSs have another cause, and are then ignored.
 */
class failure_margin
{
public:
    //! `limits_db` is the margin that each MCS can give, and `delay_s` the delay of a command.
    void configure(const std::vector<double>& limits_db, double delay_s)
    {
        d_limits_db = limits_db;
        d_delay_s = delay_s;
    }

    //! Takes this epoch's report. `blocking` is whether the margin kept an MCS out.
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
    //! Property 1: the epoch's `link_down` follows the last report, however old that is.
    uint8_t link_down() const { return d_link_down; }
    //! Whether losses are being ignored, and how many reports have had such losses in all.
    bool stray() const { return d_stray; }
    int64_t stray_reports() const { return d_stray_reports; }

private:
    static constexpr double step_db = 0.5; // This is about half the step between two MCSs.
    // At the longest wait, an MCS that never works costs 0.1 % of the frames.
    static constexpr double first_wait_s = 20, longest_wait_s = 1800;
    static constexpr int stray_losses = 4; // Three ever lower MCSs have then lost frames too.

    // Returns the fastest MCS that the link may have had since the last report.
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

    // `failed` means that the lock or most frames were lost. Returns false if the loss is ignored.
    bool lose(double time_s, int rung, bool failed, double step_s)
    {
        // An MCS that is too fast fails again as soon as it is tried. A stray loss comes at random.
        // Property 2: what is soon depends on the reports' interval.
        const double soon_s = std::max(first_wait_s, 4 * (step_s + d_delay_s));
        const double since_s = time_s - std::exchange(d_lost_s, time_s);
        const bool fails_again = time_s - d_failed_s < soon_s && !d_link_down;
        d_failed_s = failed ? time_s : d_failed_s;
        d_stray &= !(failed && fails_again);
        d_stray_reports += d_stray;
        if (d_stray || !(failed || since_s < longest_wait_s))
            return false;
        // An MCS that is no longer commanded, or that the estimate does not support, proves
        // nothing.
        const double spare_db = d_limits_db[rung] - d_needed_db;
        if (!(spare_db >= (rung == 0 ? 0 : d_margin_db)))
            return true;
        const bool retried = d_retried_s > d_blocked_s;
        if (retried || fails_again) {
            d_losses = 0;
            d_margin_before_db = d_margin_db;
        }
        // Frequent losses are cheap to test, so they must go on down to the most robust MCS.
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
        // Each failure in a row doubles the step of the margin.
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
        // Property 3: whatever has failed is forgotten within an hour of clean reports.
        d_stray &= time_s - d_lost_s < longest_wait_s;
        if ((d_working_s += clean_s) > reports_memory_s) {
            d_margin_db = d_margin_before_db = d_losses = 0;
            d_wait_s = first_wait_s;
        }
        // After the first step, each further one waits only for a clean report.
        const double round_trip_s = 2 * (d_delay_s + untimed_delay_s);
        if (blocking && (d_clean_s += clean_s) >=
                            std::max(d_retried_s > d_blocked_s ? 0 : d_wait_s, round_trip_s)) {
            d_margin_db = std::max(d_margin_db - step_db, 0.0);
            d_retried_s = time_s;
            d_clean_s = 0;
        }
    }

    std::vector<double> d_limits_db;               // The margin that each MCS can give.
    double d_delay_s = 0;                          // How long a command takes to act.
    std::deque<std::pair<double, int>> d_commands; // The times of the last changes, and their MCSs.
    double d_needed_db = unknown;                  // The margin needed when there last was lock.
    double d_report_s = unknown;                   // The last report's time.
    reading_interval d_interval;                   // The usual time between reports.
    bool d_unlocked = false;                       // Whether that report had no lock.
    uint8_t d_link_down = 0;                       // See `link_down`.
    double d_margin_db = 0, d_raise_db = 0;        // The margin, and its last rise.
    double d_wait_s = first_wait_s;                // The clean time that the next try needs.
    double d_clean_s = 0, d_working_s = 0; // The clean time since its last change, and last rise.
    double d_blocked_s = -INFINITY, d_retried_s = -INFINITY; // When it last rose, and last fell.
    double d_lost_s = unknown, d_failed_s = unknown; // When any, and most, frames were last lost.
    int d_losses = 0;                                // The sporadic losses since the last try.
    double d_margin_before_db = 0;                   // The margin before the first of them.
    bool d_stray = false;                            // See `stray`.
    int64_t d_stray_reports = 0;                     // See `stray_reports`.
};

} // namespace gr::kaisac
