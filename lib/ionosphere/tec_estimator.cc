// SPDX-License-Identifier: GPL-3.0-or-later
#include "tec_estimator.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
using state = tec_filter::state;

// The variance of a TEC measurement is taken to be at least this value divided by the epoch's
// length. This keeps the filter from extrapolating small ripples from multipath and scintillation.
// The limit equals the thermal noise of tones at 20.2 and 19.7 GHz with 59 dB-Hz.
constexpr double finest_tecu2_s = 0.003;

// The filter restarts after a data gap longer than this, because the background TEC will have
// changed.
constexpr double longest_gap_s = 3600;
// The filter's state is saved at this interval, so that the filter can be rewound after an alarm.
constexpr double stretch_s = 10;
// Saved states are kept for this long, which reaches back to before even the slowest onset.
constexpr double remembered_s = 1800;

// While an outside source reports a flare (`primed`), TEC is expected to rise within this time.
constexpr double priming_s = 60;

// A flare counts as over when dVTEC falls below this, which is about the variation of a quiet
// ionosphere.
constexpr double event_over_tecu = 0.1;
// A flare may keep rising for this long after its alarm ends. The alarm ends early because the
// detector does not respond to a constant slope.
constexpr double longest_rise_s = 1800;
// A slow flare may stay below `event_over_tecu` for this long after the alarm.
constexpr double slowest_start_s = 600;
// Rain causes an error in the measured TEC. The error's standard deviation is taken to be this
// fraction of its upper bound, which `rain_uncertainty` gives.
constexpr double rain_share = 0.6;
// Late in a flare, dVTEC should only fall. If it climbs more than this above its lowest value, the
// background TEC has probably drifted, and the flare may be declared over.
constexpr double renewed_rise_tecu = 0.2;
// A rise in dVTEC is too large to be background drift if it exceeds this many standard deviations
// of that drift. Drift alone passes this limit only once in 16,000 flares.
constexpr double drift_sigmas = 4;

// During a flare, dVTEC is measured from a background estimate that no longer adapts, while the
// true background drifts. That drift contributes at most this much to `dvtec_sigma_tecu`.
constexpr double largest_background_sigma_tecu = 0.25;

// While no flare has been detected, `dvtec_sigma_tecu` includes an error of this fraction of dVTEC.
// The fraction is large because part of a rise may be mistaken for background TEC.
constexpr double followed_share = 0.7;
// During a flare, `dvtec_sigma_tecu` includes an error of this fraction of dVTEC.
constexpr double held_share = 0.015;
// Before a flare is detected, part of its rise is mistaken for background TEC. When the alarm
// starts, that part is added back to dVTEC. This is the relative error of the added amount.
constexpr double taken_share = 0.5;
// A second flare may begin before the first has decayed. This fraction of the first flare's
// remaining dVTEC then counts as uncertainty in dVTEC.
constexpr double left_share = 0.5;
constexpr double least_start_sigma_tecu = 0.06, largest_start_sigma_tecu = 0.8;
// A rise with a smaller peak than this may have been a travelling ionospheric disturbance rather
// than a flare.
constexpr double largest_wave_tecu = 1.2;
// The tolerance for comparing times. An elapsed time often equals its limit exactly, because both
// are whole numbers of epochs. Without a tolerance, rounding errors would decide the comparison,
// and a live run could differ from its replay.
constexpr double rounding_s = 1e-6;
} // namespace

tec_estimator::tec_estimator(const estimator_config& config)
    : d_shared(std::make_shared<const estimator_config>(config)), d_config(*d_shared),
      d_state(d_config)
{
}

void tec_estimator::remember(const tec_reading& now)
{
    if (d_past.empty() ||
        now.time_s - d_past.back().readings.front().time_s >= stretch_s - rounding_s) {
        d_past.push_back({d_state, {}});
        d_past.back().readings.reserve(stretch_s / now.epoch_s + 1);
        while (d_past.size() > 1 &&
               now.time_s - d_past.front().readings.front().time_s > remembered_s + rounding_s)
            d_past.pop_front();
    }
    d_past.back().readings.push_back(now);
}

void tec_estimator::hold(const epoch& now)
{
    d_alarm_s = now.time_s;
    d_lowest_tecu = INFINITY;
    const double before_tecu = d_state.bank.mean(state::dvtec);
    d_start_sigma_tecu = std::max(d_start_sigma_tecu, left_share * before_tecu);
    if (!d_state.held) {
        while (d_past.size() > 1 &&
               d_past[1].readings.front().time_s <= now.time_s - now.onset_age_s + rounding_s)
            d_past.pop_front();
        d_hold_s = now.time_s;
        d_highest_tecu = 0;
        d_decay = {};
        if (!d_past.empty())
            d_state = d_past.front().before;
        d_state.held = true;
        for (const auto& one : d_past) {
            d_state.bank.expect(d_config.alarm_weights, 0.5 / d_past.size());
            for (const auto& reading : one.readings)
                d_state.add(reading);
        }
        d_past.clear();
        d_start_sigma_tecu = taken_share * (d_state.bank.mean(state::dvtec) - before_tecu);
    }
    d_state.bank.expect(d_config.alarm_weights, 0.5);
}

bool tec_estimator::event_over(const epoch& now)
{
    const double age_s = now.time_s - d_alarm_s;
    d_alarm_end_s = now.alarm ? now.time_s : d_alarm_end_s;
    if (now.time_s - d_alarm_end_s > longest_rise_s)
        d_lowest_tecu = std::min(d_lowest_tecu, now.dvtec_tecu);
    else
        d_highest_tecu = std::max(d_highest_tecu, now.dvtec_tecu);

    // dVTEC may climb again late in a flare's decay, for one of two reasons:
    // - The flare has a second peak. This is assumed if dVTEC is below the first peak, but is too
    //   large to be drift of the background TEC (`drift_tecu`).
    // - In any other case, the background is assumed to have drifted, and the flare is declared
    //   over.
    const double drift_tecu =
        drift_sigmas * std::sqrt(d_wander.variance_tecu2(now.time_s - d_hold_s));
    const bool second_peak = now.dvtec_tecu > drift_tecu && now.dvtec_tecu < d_highest_tecu;
    const bool drifted = now.dvtec_tecu > d_lowest_tecu + renewed_rise_tecu && !second_peak;
    const bool gone = now.dvtec_tecu < (age_s > slowest_start_s ? event_over_tecu : 0);
    return gone || drifted || age_s > d_config.longest_hold_s;
}

double tec_estimator::follow_event(epoch& now)
{
    if (!d_state.held) {
        d_wander.add(now.dvtec_tecu, now.epoch_s, d_config.background_s);
        return d_wander.variance_tecu2(0);
    }
    const double held_s = now.time_s - d_hold_s;
    const auto weighed =
        d_decay.weigh(now.time_s, {now.dvtec_tecu, d_wander.variance_tecu2(held_s)});
    const double held_tecu = std::exchange(now.dvtec_tecu, weighed.dvtec_tecu);
    if (event_over(now) && !now.alarm) {
        // The flare is over. In an ionospheric storm, the background TEC may have drifted far
        // upwards in the meantime. dVTEC is capped, so that this drift is not reported as another
        // peak of the flare.
        now.dvtec_tecu = std::min(now.dvtec_tecu, d_lowest_tecu + renewed_rise_tecu);
        const double drift_tecu = held_tecu - now.dvtec_tecu;
        d_state.release(drift_tecu, drift_tecu / std::max(held_s, d_config.background_s));
    }
    return weighed.variance_tecu2;
}

// Returns the variance that rain adds to dVTEC. Rain causes an error in the measured TEC, which is
// estimated here from the beacon's level. Slow changes in that error are absorbed into the
// background TEC, and do not affect dVTEC. This function removes them with a matching high-pass
// filter, and computes the variance from the filter's output, `ahead_tecu`.
double tec_estimator::follow_rain(const epoch& now)
{
    d_rain.add(now);
    if (!d_rain.known())
        return 0;
    if (std::isnan(d_rain_background_tecu))
        d_rain_background_tecu = d_rain.smooth_tecu();
    const double ahead_tecu = d_rain.smooth_tecu() - d_rain_background_tecu;
    const double share = d_state.held ? 0 : std::min(now.epoch_s / d_config.background_s, 0.25);
    d_rain_background_tecu += 2 * share * ahead_tecu + now.epoch_s * d_rain_slope_tecu_s;
    d_rain_slope_tecu_s += square(share) / now.epoch_s * ahead_tecu;
    return (square(rain_share * ahead_tecu) + d_rain.drift_tecu2(d_config.background_s)) /
           square(now.mapping);
}

// Returns the variance in dVTEC that comes from not knowing exactly when a flare began. The model
// is empirical, and its coefficients were tuned on flares in GNSS data.
double tec_estimator::start_variance_tecu2(double dvtec_tecu) const
{
    if (!d_state.held || (!d_alarm && d_highest_tecu < largest_wave_tecu))
        return square(followed_share * std::max(dvtec_tecu, 0.0));
    return square(held_share * dvtec_tecu) +
           square(std::clamp(d_start_sigma_tecu, least_start_sigma_tecu, largest_start_sigma_tecu));
}

tec_uncertainty tec_estimator::process(epoch& now)
{
    const double since_s = now.time_s - d_state.measured_s();
    if (since_s > (now.incoherent ? 0 : longest_gap_s)) {
        d_state = tec_state(d_config);
        d_past.clear();
        d_wander = {};
    }
    const bool follows = d_config.background_s > 0;
    if (follows && now.alarm && !d_alarm)
        hold(now);
    d_alarm = now.alarm;
    if (primed)
        d_state.bank.expect(d_config.alarm_weights, -std::expm1(-now.epoch_s / priming_s));

    const tec_reading reading{
        now.time_s,
        now.epoch_s,
        now.mapping,
        now.gf_gain_rad_tecu,
        now.dstec_tecu,
        std::max(now.dstec_variance_tecu2, follows ? finest_tecu2_s / now.epoch_s : 0),
        now.arc,
        now.trend,
        now.satellite};
    if (follows && !d_state.held)
        remember(reading);
    now.background_held = d_state.held;
    if (!d_state.add(reading))
        return {};

    const auto& bank = d_state.bank;
    now.nis = d_state.nis;
    now.dvtec_tecu = bank.mean(state::dvtec);
    now.dvtec_rate_tecu_s = bank.mean(state::rate);
    const double level =
        bank.covariance(state::dvtec, state::dvtec) + (follows ? follow_rain(now) : 0);
    const double background = follows ? follow_event(now) : 0;
    now.dvtec_sigma_tecu =
        std::sqrt(level + std::min(background, square(largest_background_sigma_tecu)) +
                  (follows ? start_variance_tecu2(now.dvtec_tecu) : 0));
    return {level + background, bank.covariance(state::dvtec, state::rate),
            bank.covariance(state::rate, state::rate), bank.typical_rate_noise_tecu2_s3()};
}

} // namespace gr::kaisac
