// SPDX-License-Identifier: GPL-3.0-or-later
#include "known_line.h"

#include "link/scintillation.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double quick_s = 1; // The time constant of the short-term mean of a signal's level.
// The time constant of the long-term mean of a signal's level. It spans three spectrum searches at
// intervals of 2 s.
constexpr double level_memory_s = 6;
// The smallest jump that counts as a level step. It exceeds the measurement noise of one spectrum
// search.
constexpr double jump_db = 2;
// The recorded highest and lowest levels move towards the current level at this rate. A spur's
// thermal drift is slower, so it never accumulates into what looks like a fade.
constexpr double thermal_drift_db_s = 0.001;
constexpr double drift_memory_s = 30, scintillation_memory_s = 120;
// `survey_error_hz` is the frequency error of a weak carrier in one spectrum search.
// `drift_error_hz_s` is the error of a drift rate that is estimated from a few searches.
constexpr double survey_error_hz = 5, drift_error_hz_s = 0.5;
} // namespace

void level_history::add(double level_db, double step_s)
{
    const bool jumped =
        std::abs(level_db - d_quick_db.value) > jump_db + 3 * fade_slope_db_s * step_s;
    if (!d_quick_db.count || (jumped && (step_s == 0 || (d_jumped_s += step_s) >= quick_s))) {
        d_before_jump_db = d_quick_db.count ? latest_db() : unknown;
        d_mean_db = d_quick_db = {};
        d_high_db = d_low_db = level_db;
        d_smooth_s = -step_s;
    } else if (jumped) {
        // A brief outlier is ignored. One example is the frame in which the signal ends.
        return;
    }
    d_jumped_s = 0;
    d_smooth_s += step_s;
    if (d_mean_db.count && step_s > 0) {
        const double before_db = std::exchange(d_residual_db, level_db - now_db());
        d_residual_db2.add(square(d_residual_db), scintillation_memory_s / step_s);
        d_product_db2.add(d_residual_db * before_db, scintillation_memory_s / step_s);
    }
    d_quick_db.add(level_db, step_s > 0 ? quick_s / step_s : 1);
    d_mean_db.add(level_db, step_s > 0 ? level_memory_s / step_s : 1);
    d_best_db = std::max(d_best_db, now_db());
    d_high_db = std::max(d_high_db - thermal_drift_db_s * step_s, now_db());
    d_low_db = std::min(d_low_db + thermal_drift_db_s * step_s, now_db());
    d_high_age_s = now_db() < d_high_db - weather_db / 2 ? d_high_age_s + step_s : 0;
    d_low_age_s = now_db() > d_low_db + weather_db / 2 ? d_low_age_s + step_s : 0;
}

// Scintillation is correlated from one measurement to the next, but noise is not. The test
// therefore uses the covariance of successive residuals (level minus mean level), which must exceed
// what noise gives by chance.
bool level_history::scintillates() const
{
    const double chance_db2 = 4 * d_residual_db2.value / std::sqrt(d_product_db2.count);
    return d_product_db2.value > square(scintillation_db / 3) + chance_db2;
}

double known_line::expected_hz(double time_s) const
{
    const bool sweeps = last.steady() && std::abs(last.rate_hz_s) > orbit_rate_hz_s;
    return last.freq_hz + (sweeps ? last.rate_hz_s : drift_hz_s) * (time_s - heard_s);
}

double known_line::uncertainty_hz(double time_s) const
{
    return survey_error_hz + drift_error_hz_s * (time_s - heard_s);
}

void known_line::note_sidebands(const line& detected, double time_s)
{
    if (detected.sidebands_hz.empty())
        return;
    with_sidebands = detected;
    sidebands_s = time_s;
}

void known_line::update(const line& detected, double time_s, bool alone)
{
    const double step_s = time_s - heard_s;
    if (detections && step_s > 0) {
        const bool as_predicted =
            detected.steady() && last.steady() &&
            std::abs(detected.freq_hz - expected_hz(time_s)) < 2 * uncertainty_hz(time_s);
        predicted_streak = as_predicted ? predicted_streak + 1 : 0;
        drift_span_s = std::min(drift_span_s + step_s, std::max(drift_memory_s, step_s));
        drift_hz_s += (detected.freq_hz - last.freq_hz - drift_hz_s * step_s) / drift_span_s;
    }
    if (alone || !detections) {
        // If the last search missed the signal, it is unknown how quickly the level has changed.
        // Passing an elapsed time of 0 makes a large change of level count as abrupt, not as rain.
        const double level_step_s = misses ? 0 : step_s;
        cn0.add(std::max(to_db(detected.cn0_hz), strong_dbhz), level_step_s);
        power.add(to_db(detected.power()), level_step_s);
    }
    if (!alone) {
        cn0.interrupt();
        power.interrupt();
    }
    if (detected.steady())
        carrier_power.add(detected.carrier_power, drift_memory_s / level_memory_s);
    const bool stayed =
        at_center && detected.may_be_dc && std::abs(detected.freq_hz) < survey_error_hz;
    at_center = (detected.at_center() || stayed) && !phase.turned();
    last = detected;
    heard_s = time_s;
}

} // namespace gr::kaisac
