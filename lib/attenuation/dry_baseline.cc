// SPDX-License-Identifier: GPL-3.0-or-later
#include "dry_baseline.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double mean_s = 60, slow_s = 600, hour_s = 3600;
constexpr double following_s = 240;
// Gain follows the temperature by up to 2 dB a day, and far faster when the Sun comes out.
constexpr double drift_db_s = 0.5 / hour_s, wet_db = 0.35;
constexpr double flat_db = 0.1; // between the two means: a slope of 0.7 dB an hour
constexpr double longest_wet_s = 12 * hour_s;
constexpr int glitch_readings = 5;
constexpr double onset_db_s = 0.2, slope_per_s = 0.1; // ten times P.1623's rms slope
} // namespace

void dry_baseline::start_at(double dry_db)
{
    if (!std::exchange(d_given, true))
        d_dry_db = dry_db;
}

double dry_baseline::take_drift_db() { return d_dry_db - std::exchange(d_taken_db, d_dry_db); }

void dry_baseline::shift(double by_db)
{
    d_dry_db += by_db;
    d_taken_db += by_db;
    d_recent_db.value += by_db;
    d_mean_db.value += by_db;
    d_slow_db.value += by_db;
    d_stepped_db -= by_db;
}

// Rain only lowers a level, so a jump up is believed at once only where it undoes a step down.
void dry_baseline::take_jump(const level_jump& jump,
                             double level_db,
                             double rain_db_s,
                             double scale)
{
    const double rise_db = jump.rise_db, from_db = jump.begins ? d_recent_db.value : d_jump.from_db;
    if (!jump.begins)
        take_back_jump();
    if (std::abs(rise_db) < d_jumps.limit_db())
        return;
    d_jump = {from_db, rise_db, 0, 0, glitch_readings};
    if (rise_db > 0) {
        d_jump.shift_db = std::clamp(rise_db, 0.0, std::max(d_stepped_db, 0.0));
        if (d_dry_db - (level_db - rise_db) < wet_db * scale)
            d_jump.gain_db = rise_db - d_jump.shift_db;
    } else if (-rise_db > rain_db_s * (jump.since_s + jump.moving_s)) {
        // A flicker can begin a jump as rain sets in, and that rain is no step.
        d_jump.shift_db = rise_db;
    } else if (depth_db() < wet_db * scale) {
        d_doubtful_db = depth_db() - rise_db;
        d_doubtful_s = 0;
    }
    shift(d_jump.shift_db);
    d_taken_db += d_jump.gain_db;
}

void dry_baseline::take_back_jump()
{
    shift(-d_jump.shift_db);
    d_taken_db -= d_jump.gain_db;
    d_jump = {d_jump.from_db};
}

// A level that is soon half way back has not stepped.
bool dry_baseline::take_back_glitch(double level_db)
{
    if (d_jump.readings_left == 0)
        return false;
    d_jump.readings_left--;
    if ((level_db - d_jump.from_db) / d_jump.rise_db > 0.5)
        return false;
    take_back_jump();
    return true;
}

void dry_baseline::settle(double step_s, double scale)
{
    if (d_doubtful_db > 0 && (d_doubtful_s += step_s) > std::max(slow_s, least_readings * step_s)) {
        if (std::abs(depth_db() - d_doubtful_db) < wet_db) {
            d_dry_db -= d_doubtful_db;
            d_stepped_db += d_doubtful_db;
        }
        d_doubtful_db = 0;
    }
    const bool dry = depth_db() < wet_db * scale;
    d_wet_s = dry ? 0 : d_wet_s + step_s;
    // Light rain that stays for hours cannot be told from drift, and nor can any that stays for
    // days.
    const bool flat = std::abs(d_mean_db.value - d_slow_db.value) < flat_db * scale;
    if (!dry && !(flat && (depth_db() < near_db * scale || d_wet_s > longest_wet_s)))
        return;
    const double move_db =
        std::max(-depth_db() * std::min(step_s / following_s, 1.0), -drift_db_s * scale * step_s);
    d_dry_db += move_db;
    d_stepped_db = std::max(d_stepped_db - std::abs(move_db), 0.0);
}

double
dry_baseline::add(double time_s, double level_db, double step_s, double scale, double noise_rise_db)
{
    const double since_s = time_s - std::exchange(d_last_s, time_s);
    const double rain_db_s = onset_db_s * scale + slope_per_s * std::max(depth_db(), 0.0);
    const auto jump = d_jumps.add(
        level_db, since_s, std::max(rain_db_s, fastest_rain_db_s(depth_db())), 0, -noise_rise_db);
    const bool goes_on = jump && !jump->begins;
    if (goes_on || (!take_back_glitch(level_db) && jump))
        take_jump(*jump, level_db, rain_db_s, scale);
    const bool starting = !d_given && d_heard_s < mean_s;
    d_heard_s += step_s;
    d_recent_db.add(level_db, glitch_readings);
    d_mean_db.add(level_db, mean_s / step_s);
    d_slow_db.add(level_db, slow_s / step_s);
    if (starting)
        d_dry_db = d_mean_db.value;
    settle(step_s, scale);
    return d_dry_db - level_db;
}

} // namespace gr::kaisac
