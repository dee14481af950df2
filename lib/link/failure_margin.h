// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "reading.h"
#include "reading_interval.h"

#include <deque>
#include <vector>

namespace gr::kaisac
{

//! A correction learned from the modem's reports, such as the extra margin after lost frames,
//! expires after 45 minutes unless it is confirmed. A past fault is thus forgotten within an hour.
constexpr double reports_memory_s = 2700;

/*!
 * Blocks an MCS that has lost frames or lock although the estimate said that it should work.
 *
 * An extra margin is added to the required margin, just enough to rule out the failed MCS. Unlike a
 * cap on the MCS, the margin also makes the link step down earlier when a fade begins.
 *
 * While the modem reports no errors, the margin is reduced in steps so that the MCS is tried again.
 * Each failed retry doubles the wait before the next one.
 *
 * If frames are still lost at more and more robust MCSs, the MCS is not the cause. Such frame
 * losses are called stray here, and are ignored.
 */
class failure_margin
{
public:
    //! `limits_db` holds the largest required margin at which each MCS works. `delay_s` is how long
    //! a command takes to come into effect.
    void configure(const std::vector<double>& limits_db, double delay_s)
    {
        d_limits_db = limits_db;
        d_delay_s = delay_s;
    }

    //! Processes the modem's report, if this epoch has one. `needed_db` is the required margin,
    //! without the extra margin. `blocking` says whether the extra margin is blocking an MCS.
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
    //! Returns whether the modem's last report showed a new loss of lock, or the loss of most
    //! frames. The result is a code for the epoch's `link_down` field:
    //! - 0: neither happened;
    //! - 1: one of them happened at the most robust MCS;
    //! - 2: one of them happened at a faster MCS. While the modem is unlocked, the controller
    //!   writes 1 instead, so a 2 in the epoch means that most frames were lost.
    uint8_t link_down() const { return d_link_down; }
    //! If frames are still lost after steps down to more robust MCSs, the MCS is not the cause, and
    //! the losses are ignored. `stray` returns whether that is so at present. `stray_reports`
    //! returns how many reports have been ignored.
    bool stray() const { return d_stray; }
    int64_t stray_reports() const { return d_stray_reports; }

private:
    // The step of the extra margin: about half the gap between the thresholds of adjacent MCSs.
    static constexpr double step_db = 0.5;
    // The wait before a blocked MCS is retried starts at `first_wait_s`, and doubles up to
    // `longest_wait_s`. At that limit, retrying an MCS that never works costs 0.1 % of the frames.
    static constexpr double first_wait_s = 20, longest_wait_s = 1800;
    // If frames are lost at this many MCSs in a row, each more robust than the last, the MCS is
    // assumed not to be the cause.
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
        // A loss within `soon_s` of the previous one counts as a repeat, and suggests that the MCS
        // is too fast. `soon_s` grows with the modem's reporting interval, so that the test works
        // at any report rate (property 2 in docs/explanation/input-faults.md).
        const double soon_s = std::max(first_wait_s, 4 * (step_s + d_delay_s));
        const double since_s = time_s - std::exchange(d_lost_s, time_s);
        const bool fails_again = time_s - d_failed_s < soon_s && !d_link_down;
        d_failed_s = failed ? time_s : d_failed_s;
        d_stray &= !(failed && fails_again);
        d_stray_reports += d_stray;
        if (d_stray || !(failed || since_s < longest_wait_s))
            return false;
        // `spare_db` is how far the estimated Es/N0 was above the failed MCS's threshold. If the
        // extra margin (`d_margin_db`) is larger, this MCS is already blocked, so nothing changes.
        const double spare_db = d_limits_db[rung] - d_needed_db;
        if (!(spare_db >= (rung == 0 ? 0 : d_margin_db)))
            return true;
        const bool retried = d_retried_s > d_blocked_s;
        if (retried || fails_again) {
            d_losses = 0;
            d_margin_before_db = d_margin_db;
        }
        // The MCS is not the cause if frames are lost even at the most robust MCS. Nor is it the
        // cause if isolated losses continue after several steps down (`d_losses` counts them). In
        // either case, undo the increases of the extra margin that these losses caused.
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
        // Once the modem has reported no errors for long enough, forget all earlier frame losses
        // and remove the extra margin. See property 3 in docs/explanation/input-faults.md.
        d_stray &= time_s - d_lost_s < longest_wait_s;
        if ((d_working_s += clean_s) > reports_memory_s) {
            d_margin_db = d_margin_before_db = d_losses = 0;
            d_wait_s = first_wait_s;
        }
        // After a failure, the first reduction of the margin needs `d_wait_s` of error-free
        // reports. Each further reduction waits only for the round trip of a command and its
        // report.
        const double round_trip_s = 2 * (d_delay_s + untimed_delay_s);
        if (blocking && (d_clean_s += clean_s) >=
                            std::max(d_retried_s > d_blocked_s ? 0 : d_wait_s, round_trip_s)) {
            d_margin_db = std::max(d_margin_db - step_db, 0.0);
            d_retried_s = time_s;
            d_clean_s = 0;
        }
    }

    std::vector<double> d_limits_db; // The largest required margin at which each MCS works.
    double d_delay_s = 0;            // How long a command takes to come into effect.
    // The time and the new MCS of each recent change.
    std::deque<std::pair<double, int>> d_commands;
    double d_needed_db = unknown; // The required margin when the modem last had lock.
    double d_report_s = unknown;  // The last report's time.
    reading_interval d_interval;  // The usual time between reports.
    bool d_unlocked = false;      // Whether the last report had no lock.
    // Non-zero if the last report showed a new loss of lock, or the loss of most frames. It is 1 if
    // that happened at the most robust MCS, and otherwise 2.
    uint8_t d_link_down = 0;
    double d_margin_db = 0, d_raise_db = 0; // The extra margin, and its last increase.
    // The error-free time required before a blocked MCS is tried again.
    double d_wait_s = first_wait_s;
    // `d_clean_s` is the error-free time since the extra margin last rose or fell.
    // `d_working_s` is the error-free time since the extra margin last rose.
    double d_clean_s = 0, d_working_s = 0;
    // When the extra margin last rose, and when it last fell.
    double d_blocked_s = -INFINITY, d_retried_s = -INFINITY;
    // `d_lost_s` is the time of the last report with any lost frames. `d_failed_s` is the time of
    // the last severe failure: a loss of lock, or of most frames.
    double d_lost_s = unknown, d_failed_s = unknown;
    // The number of isolated frame losses since a blocked MCS was last retried. Each one makes the
    // link step down to a more robust MCS. If the losses continue anyway, the MCS is not the cause.
    int d_losses = 0;
    // The extra margin to return to if the current series of frame losses proves not to be caused
    // by the MCS.
    double d_margin_before_db = 0;
    // Whether lost frames are being ignored, because they continued at more robust MCSs.
    bool d_stray = false;
    // How many reports of lost frames were ignored because the MCS was not the cause.
    int64_t d_stray_reports = 0;
};

} // namespace gr::kaisac
