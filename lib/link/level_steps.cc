// SPDX-License-Identifier: GPL-3.0-or-later
#include "level_steps.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
// The changes of a real level have heavy tails, and grow within half a minute as rain comes.
constexpr double jump_sigmas = 6, change_readings = 30;
constexpr double least_jump_db = 1.5; // more than the flicker of whole decibels
constexpr double weather_db_s = 1;    // about the fastest that rain has been seen to change
constexpr double steady_s = 300;      // no shower keeps its depth for so long
} // namespace

double level_steps::recent_db() const
{
    double sum_db = 0;
    for (const step& one : d_now.steps)
        sum_db += one.size_db;
    return sum_db;
}

void level_steps::confirm(double gain_db)
{
    auto& steps = d_now.steps;
    for (; !steps.empty() && gain_db >= steps.back().size_db; steps.pop_back())
        gain_db -= steps.back().size_db;
    if (!steps.empty())
        steps.back().size_db -= gain_db;
}

void level_steps::judge(double time_s, double level_db)
{
    d_now = d_jump.before;
    const double rise_db = level_db - d_jump.from_db;
    // A level that is back where it lately was has only dipped.
    if (rise_db > d_limit_db && std::abs(level_db - d_smooth_db.value) < near_db) {
        d_now.loss_db = std::max(d_now.loss_db - rise_db, 0.0);
    } else if (rise_db > d_limit_db) {
        const double undone_db = std::min(rise_db, d_now.loss_db), rest_db = rise_db - undone_db;
        const double depth_db = std::max(d_jump.depth_db - undone_db, 0.0);
        d_now.loss_db -= undone_db;
        // If the rain had time to end, only what lies above the clear sky is surely a step.
        const bool cleared = d_jump.weather_db > depth_db + d_limit_db;
        const double size_db = rest_db - cleared * depth_db;
        if (size_db > (cleared ? d_limit_db : std::max(d_limit_db, d_jump.weather_db))) {
            d_now.steps.push_back({size_db, time_s, level_db});
            d_now.doubtful |= depth_db > d_limit_db;
        }
    } else if (-rise_db > d_limit_db) {
        d_now.doubtful = true;
        if (-rise_db < d_jump.weather_db)
            return;
        const auto undone = [&](double size_db) {
            return std::abs(size_db + rise_db) < d_limit_db;
        };
        auto& steps = d_now.steps;
        const auto found = std::find_if(steps.begin(), steps.end(),
                                        [&](const step& one) { return undone(one.size_db); });
        if (undone(recent_db())) {
            steps.clear();
        } else if (found != steps.end()) {
            steps.erase(found);
        } else {
            d_now.loss_db -= rise_db;
        }
    }
}

// A level that rests at its old clear sky has no step, and one that rests above it has.
void level_steps::settle(const reading& now)
{
    auto& steps = d_now.steps;
    for (; !steps.empty() && now.time_s - steps.front().time_s > day_s; steps.erase(steps.begin()))
        d_settled_db += steps.front().size_db;
    // A glitch of the measurement rises at once and sinks back in seconds.
    if (!steps.empty() && now.time_s - steps.back().time_s < scintillation_mean_s &&
        now.level_db < steps.back().to_db - steps.back().size_db / 2)
        steps.pop_back();
    d_now.doubtful &= !steps.empty();
    d_smooth_db.add(now.level_db, scintillation_mean_s / now.step_s);
    if (!d_now.doubtful || !(std::abs(d_smooth_db.value - d_steady_db) < near_db / 2)) {
        d_steady_db = d_smooth_db.value;
        d_steady_s = now.time_s;
    } else if (now.time_s - d_steady_s > steady_s) {
        const double above_db = recent_db() - now.depth_db;
        if (std::abs(above_db) < near_db)
            steps.clear();
        d_now.doubtful = above_db < 0;
    }
}

level_steps::change level_steps::add(const reading& now, double since_s, double range_gain_db)
{
    double rise_db = now.level_db - std::exchange(d_last_db, now.level_db);
    if (std::isnan(rise_db))
        return change::gently;
    rise_db -= std::clamp(rise_db, std::min(range_gain_db, 0.0), std::max(range_gain_db, 0.0));
    const double weather_db = weather_db_s * since_s;

    // A receiver that smooths its level spreads a jump over some readings.
    const bool onward = rise_db * std::exchange(d_last_rise_db, rise_db) > 0;
    d_jumping &= std::abs(rise_db) > d_limit_db / (1 + onward);
    if (!d_jumping) {
        const double sigma_db = std::sqrt(std::max(d_change_db2.value, 2 * now.noise_db2));
        d_limit_db = std::max(jump_sigmas * sigma_db, least_jump_db);
        d_jumping = std::abs(rise_db) > d_limit_db && d_change_db2.count >= least_readings;
        if (d_jumping)
            d_jump = {d_now, now.level_db - rise_db, now.depth_db, 0};
    }
    d_change_db2.add(std::min(square(rise_db), square(d_limit_db / 2)), change_readings);
    if (d_jumping) {
        d_jump.weather_db = std::max(d_jump.weather_db, weather_db);
        judge(now.time_s, now.level_db);
    } else {
        settle(now);
        d_now.loss_db = std::clamp(now.depth_db, 0.0, d_now.loss_db);
    }

    const double moved_db = rise_db - total_db() + std::exchange(d_last_total_db, total_db());
    return std::abs(moved_db) <= d_limit_db  ? change::gently
           : std::abs(moved_db) < weather_db ? change::as_weather_may
           : moved_db < 0                    ? change::fell
                                             : change::rose;
}

} // namespace gr::kaisac
