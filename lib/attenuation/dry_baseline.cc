// SPDX-License-Identifier: GPL-3.0-or-later
#include "dry_baseline.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double mean_s = 60, slow_s = 600, hour_s = 3600;
constexpr double following_s = 240; // The time constant with which the baseline follows the level.
// - `drift_db_s` is the fastest fall in level that the baseline follows as receiver drift. It is
//   well above a receiver's average drift of 2 dB a day, to allow for warming in sudden sunshine.
// - `wet_db` is how far the level must be below the baseline to count as rain.
constexpr double drift_db_s = 0.5 / hour_s, wet_db = 0.35;
// The level is flat if its one-minute and ten-minute means differ by less than this, which
// corresponds to a slope of 0.7 dB an hour.
constexpr double flat_db = 0.1;
constexpr double longest_wet_s = 12 * hour_s;
constexpr int glitch_readings = 5; // A jump that reverses within this many readings is a glitch.
// Rain is assumed to change the level by at most `onset_db_s` + `slope_per_s` * (the fade in dB)
// per second. `onset_db_s` allows for the start of a shower, when the fade is still 0.
// `slope_per_s` is ten times the rms fade slope of ITU-R P.1623, per dB of fade.
constexpr double onset_db_s = 0.2, slope_per_s = 0.1;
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

// Handles a sudden change in the level. A drop that is too fast for rain is attributed to the
// receiver's gain, and lowers the baseline by the same amount. A rise is treated as the gain's
// recovery, so it raises the baseline by at most the total of those drops (`d_stepped_db`).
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
        // The drop is too fast for rain, so it is a gain step. Its speed is averaged over the whole
        // jump. Otherwise one noisy reading at the start of a shower could make the shower look
        // like a step.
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

// A jump is a glitch, and is undone, if the level returns half way within a few readings.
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
    // In dry weather the baseline follows the level. The baseline also follows a steady fade, if
    // that fade is shallow or has lasted for `longest_wet_s`. Such a fade may be rain, but cannot
    // be distinguished from drift of the receiver's gain.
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
    const bool starting = !d_given && d_covered_s < mean_s;
    d_covered_s += step_s;
    d_recent_db.add(level_db, glitch_readings);
    d_mean_db.add(level_db, mean_s / step_s);
    d_slow_db.add(level_db, slow_s / step_s);
    if (starting)
        d_dry_db = d_mean_db.value;
    settle(step_s, scale);
    return d_dry_db - level_db;
}

} // namespace gr::kaisac
