// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

#include <deque>
#include <vector>

namespace gr::kaisac
{

/*!
 * Bars the rungs that have lost frames or lock although the estimate supported them.
 *
 * The bar is a margin, so that it follows the rain: a rung that failed 2 dB over its threshold
 * shows what the slower ones may need too. It is lowered a step at a time while the modem reports
 * a clean link, and waits twice as long after each try that fails.
 */
class rung_bars
{
public:
    //! `limits_db` is the margin that each rung can give, and `delay_s` that of a command.
    rung_bars(const std::vector<double>& limits_db, double delay_s);
    void configure(const std::vector<double>& limits_db, double delay_s)
    {
        d_limits_db = limits_db;
        d_delay_s = delay_s;
    }

    //! Takes this epoch's report. `barring` is whether the margin kept a rung out.
    void add(const epoch& now, double needed_db, bool barring);
    void note_command(double time_s, int rung);

    double margin_db() const { return d_margin_db; }
    void recall(double margin_db) { d_margin_db = margin_db; }
    //! Whether the last report said that even the most robust rung fails.
    bool all_fail() const { return d_all_fail; }

private:
    struct command {
        double time_s;
        int rung;
    };

    int rung_in_force(const epoch& now) const;
    void fail(double time_s, int rung);
    void retry(double time_s, double clean_s);

    std::vector<double> d_limits_db;
    double d_delay_s;
    std::deque<command> d_commands;
    double d_needed_db = unknown, d_report_s = unknown;
    bool d_unlocked = false, d_all_fail = false;

    double d_margin_db = 0, d_raise_db = 0;
    double d_wait_s, d_clean_s = 0, d_failed_s = unknown, d_retried_s = unknown;
};

} // namespace gr::kaisac
