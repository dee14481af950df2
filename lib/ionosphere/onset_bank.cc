// SPDX-License-Identifier: GPL-3.0-or-later
#include "onset_bank.h"

namespace gr::kaisac
{

namespace
{
// A flare's decay bends upward, as an onset does. For this long after an alarm, a new onset must
// also exceed that bend.
constexpr double decay_s = 3600;

// The elevation stands still at a pass's top, and the ray does not, so its speed is remembered.
constexpr double ray_step_s = 30, ray_memory_s = 600, shell_radius_m = 6721e3;
constexpr double low_orbit_m_s = 1500; // a ray to a GNSS satellite stays under a third of this
} // namespace

void onset_bank::follow_ray(const epoch& now)
{
    const double step_s = now.time_s - d_ray_s;
    if (step_s < ray_step_s)
        return;
    // The angle at the Earth's centre, between the site and where the ray meets the shell.
    const double angle_rad = (90 - now.elevation_deg) * pi / 180 - std::acos(1 / now.mapping);
    const double speed_m_s = shell_radius_m * std::abs(angle_rad - d_ray_rad) / step_s;
    if (std::exchange(d_satellite, now.satellite) == now.satellite && !std::isnan(speed_m_s))
        d_doubts.ray_speed_m_s =
            std::max(speed_m_s, d_doubts.ray_speed_m_s * std::exp(-step_s / ray_memory_s));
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

    d_doubts.rain.add(now);
    follow_ray(now);
    const bool was_raised = latch.raised();
    now.z_norm = unknown;
    double dip_tecu = 0;
    for (auto fit = d_fits.rbegin(); fit != d_fits.rend(); ++fit) {
        fit->add(now, d_index, d_doubts, !was_raised);
        if (const double z = fit->z(d_slope_before_tecu_s, dip_tecu);
            z > now.z_norm || std::isnan(now.z_norm)) {
            now.z_norm = z;
            now.onset_age_s = fit->reach_s();
        }
        // A rise that only refills a dip, which a slower filter still sees, is no onset.
        dip_tecu = d_doubts.ray_speed_m_s > low_orbit_m_s ? std::fmax(-fit->height_tecu(), 0.0) : 0;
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
    if (was_raised && !latch.raised())
        clear(); // the event must not become the next one's baseline
}

} // namespace gr::kaisac
