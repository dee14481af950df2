// SPDX-License-Identifier: GPL-3.0-or-later
#include "onset_bank.h"

namespace gr::kaisac
{

namespace
{
// As a flare's decay flattens out, TEC curves upwards just as it does at an onset. For this long
// after an alarm, the apparent rise from that flattening is subtracted before a new onset is
// tested.
constexpr double decay_s = 3600;

// These constants give the speed of the pierce point, where the ray to the satellite crosses the
// ionosphere. The ionosphere is modelled as a thin shell of radius `shell_radius_m`.
//
// The speed is computed from the change in elevation over `ray_step_s`. That would wrongly give 0
// at the top of a pass, so the result is smoothed by a peak detector with decay time
// `ray_memory_s`.
constexpr double ray_step_s = 30, ray_memory_s = 600, shell_radius_m = 6721e3;
// If the ionospheric pierce point moves faster than this, the satellite is in a low orbit. For a
// GNSS satellite, the point stays below a third of this speed.
constexpr double low_orbit_m_s = 1500;
} // namespace

void onset_bank::follow_ray(const epoch& now)
{
    const double step_s = now.time_s - d_ray_s;
    if (step_s < ray_step_s)
        return;
    // This is the angle at the Earth's centre between the site and the ionospheric pierce point.
    const double angle_rad = (90 - now.elevation_deg) * pi / 180 - std::acos(1 / now.mapping);
    const double speed_m_s = shell_radius_m * std::abs(angle_rad - d_ray_rad) / step_s;
    if (std::exchange(d_satellite, now.satellite) == now.satellite && !std::isnan(speed_m_s))
        d_disturbances.ray_speed_m_s =
            std::max(speed_m_s, d_disturbances.ray_speed_m_s * std::exp(-step_s / ray_memory_s));
    d_ray_s = now.time_s;
    d_ray_rad = angle_rad;
}

void onset_bank::clear()
{
    for (auto& fit : d_fits)
        fit.clear();
}

void onset_bank::process(epoch& now)
{
    const double step_s = now.time_s - d_last_s;
    d_index += step_s > 1.5 * now.epoch_s ? std::llround(step_s / now.epoch_s) : 1;
    d_last_s = now.time_s;
    if (now.trend != d_trend)
        clear();
    if (now.trend != d_trend || now.time_s - d_alarm_s > decay_s)
        d_slope_before_tecu_s = unknown;
    d_trend = now.trend;

    d_disturbances.rain.add(now);
    follow_ray(now);
    const bool was_raised = latch.raised();
    now.z_norm = unknown;
    double dip_tecu = 0;
    for (auto fit = d_fits.rbegin(); fit != d_fits.rend(); ++fit) {
        fit->add(now, d_index, d_disturbances, !was_raised);
        if (const double z = fit->z(d_slope_before_tecu_s, dip_tecu);
            z > now.z_norm || std::isnan(now.z_norm)) {
            now.z_norm = z;
            now.onset_age_s = fit->reach_s();
        }
        // With a low-orbit satellite, TEC can dip and then recover, and the recovery looks like a
        // flare. So if this filter has measured a drop in TEC, the next, faster filter subtracts
        // that drop from the rise that it measures.
        dip_tecu =
            d_disturbances.ray_speed_m_s > low_orbit_m_s ? std::fmax(-fit->height_tecu(), 0.0) : 0;
    }
    if (std::isnan(now.dstec_tecu))
        now.z_norm = unknown;
    latch.process(now);

    if (latch.raised() && !was_raised) {
        d_alarm_s = now.time_s;
        for (auto fit = d_fits.rbegin(); fit != d_fits.rend() && std::isnan(d_slope_before_tecu_s);
             ++fit)
            d_slope_before_tecu_s = fit->slope_tecu_s();
    }
    // When the alarm ends, the filters are cleared, so that this flare does not become the baseline
    // against which the next onset is measured.
    if (was_raised && !latch.raised())
        clear();
}

} // namespace gr::kaisac
