// SPDX-License-Identifier: GPL-3.0-or-later
#include "onset_bank.h"

namespace gr::kaisac
{

namespace
{
// A flare's decay bends upward, as an onset does. For this long after an alarm, a new onset must
// also outrun the fall.
constexpr double decay_s = 3600;
} // namespace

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

    const bool was_raised = latch.raised();
    now.z_norm = unknown;
    for (auto& fit : d_fits) {
        fit.add(now, d_index, !was_raised);
        if (const double z = fit.z(d_slope_before_tecu_s);
            z > now.z_norm || std::isnan(now.z_norm)) {
            now.z_norm = z;
            now.onset_age_s = fit.reach_s();
        }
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
