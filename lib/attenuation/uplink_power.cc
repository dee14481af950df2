// SPDX-License-Identifier: GPL-3.0-or-later
#include "uplink_power.h"

#include "link/beacon_check.h"

namespace gr::kaisac
{

namespace
{
// The time constant for smoothing the attenuation. The smoothed part is treated as rain, and the
// remainder as scintillation.
constexpr double rain_s = 5;
constexpr double dry_db = 0.35;             // No power is added for less attenuation than this.
constexpr double full_power_from_db = 0.75; // Attenuation above this is compensated in full.
constexpr double step_db = 0.1, hysteresis_db = 0.2;
constexpr double release_db_s = 0.1, longest_hold_s = 3600;
// If the input disappears in a deep fade, the extra uplink power is held rather than ramped down. A
// fade counts as deep if the last C/N0 was below `weak_dbhz`, the last Es/N0 was below
// `weak_esn0_db`, or the last attenuation was above `deep_db`.
constexpr double weak_dbhz = 30, weak_esn0_db = 3, deep_db = 5;

input_health source_health(const epoch& now)
{
    return now.beacon_health == input_health::none ? now.modem_health : now.beacon_health;
}

bool near_sensitivity_limit(const epoch& now)
{
    if (now.beacon_health == input_health::none)
        return !(now.link_esn0_db > weak_esn0_db);
    return now.level_kind > 0 ? now.attenuation_db > deep_db
                              : std::fmax(now.tone[0].cn0_dbhz, now.tone[1].cn0_dbhz) < weak_dbhz;
}
} // namespace

double scaled_attenuation_db(double attenuation_db, double from_hz, double to_hz)
{
    const auto weight = [](double hz) { return square(hz / 1e9) / (1 + 1e-4 * square(hz / 1e9)); };
    const double ratio = weight(to_hz) / weight(from_hz);
    const double h = 1.12e-3 * std::sqrt(ratio) * std::pow(weight(from_hz) * attenuation_db, 0.55);
    return attenuation_db * std::pow(ratio, 1 - h);
}

bool measures_attenuation(const epoch& now)
{
    // If the receiver is saturated, the true level may be higher than it reports, so the
    // attenuation is only an upper bound. A large bound is rejected, since it could add too much
    // uplink power.
    const bool at_most =
        source_health(now) == input_health::ceiling && now.attenuation_db > full_power_from_db;
    return usable(source_health(now)) && !at_most && std::isfinite(now.attenuation_db);
}

double uplink_power::measured_db(const epoch& now)
{
    const double readings = rain_s / (now.time_s - std::exchange(d_measured_s, now.time_s));
    // Double exponential smoothing follows a steady slope without lag.
    d_once_db.add(now.attenuation_db, readings);
    d_twice_db.add(d_once_db.value, readings);
    const double rain_db = std::max(2 * d_once_db.value - d_twice_db.value, 0.0);
    const double beacon_hz = now.tone[0].sky_hz, uplink_hz = d_config.uplink_hz;
    const double share =
        std::clamp((d_once_db.value - dry_db) / (full_power_from_db - dry_db), 0.0, 1.0);
    return share * (scaled_attenuation_db(rain_db, beacon_hz, uplink_hz) +
                    (now.attenuation_db - rain_db) * std::pow(uplink_hz / beacon_hz, 7.0 / 12));
}

bool uplink_power::add(const epoch& now)
{
    if (!(d_config.uplink_hz > 0))
        return false;
    const double since_s = std::fmax(now.time_s - std::exchange(d_time_s, now.time_s), 0);
    const input_health health = source_health(now);
    if (measures_attenuation(now) && now.tone[0].sky_hz > 0) {
        d_unmeasured_s = std::max(d_unmeasured_s - std::min(since_s, now.epoch_s), 0.0);
        // This is the only place where the extra uplink power (`d_wanted_db`) can rise. It needs a
        // new reading from a healthy input, so a stale or failed input never raises the power. See
        // properties 1 and 4 in docs/explanation/input-faults.md.
        if (now.beacon_health == input_health::none ? now.reports > 0 : has_level(now)) {
            d_wanted_db = std::min(std::max(0.0, measured_db(now)), d_config.limit_db);
            d_faded_out = near_sensitivity_limit(now);
        }
    } else {
        // Without measurements, the extra power ramps down to 0 dB. The ramp is delayed if the
        // input was lost in a deep fade, because the rain probably continues. Even a delayed ramp
        // ends within an hour (property 4 in docs/explanation/input-faults.md).
        d_unmeasured_s = std::min(d_unmeasured_s + since_s, longest_hold_s);
        d_faded_out =
            (d_faded_out || health == input_health::floor) && health != input_health::frozen;
        const bool held = d_faded_out && !(now.elevation_deg < 0);
        const double held_s = std::max(d_unmeasured_s, now.time_s - d_measured_s);
        const double left_s = std::max(longest_hold_s - held_s - now.epoch_s, 0.0);
        d_wanted_db = std::clamp(d_wanted_db - (held ? 0 : release_db_s * since_s), 0.0,
                                 release_db_s * left_s);
    }
    const bool at_an_end = d_wanted_db == 0 || d_wanted_db == d_config.limit_db;
    if (!at_an_end && std::abs(d_wanted_db - d_sent_db) < hysteresis_db)
        return false;
    const double next_db = std::min(std::round(d_wanted_db / step_db) * step_db, d_config.limit_db);
    return std::exchange(d_sent_db, next_db) != next_db;
}

} // namespace gr::kaisac
