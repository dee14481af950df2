// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_decision.h"

#include "rain_noise.h"

namespace gr::kaisac
{

namespace
{
constexpr double tec_held_s = 600;       // a flare decays in about this time
constexpr double phase_noise_held_s = 5; // a few reports of a slow modem
constexpr double disagreement_db = odd_sigmas * scintillation_db; // between healthy inputs

//! What rain of this attenuation adds by its own noise.
fade_belief with_rain_noise(const fade_belief& rain, double system_k)
{
    const double passed = from_db(-std::max(rain.mean_db, 0.0));
    const double rise = 1 + rain_k * (1 - passed) / system_k;
    return {rain.mean_db + to_db(rise),
            rain.variance_db2 * square(1 + rain_k * passed / (system_k * rise))};
}

// A beacon's level is far surer than the reports, but the margin that TEC gives is not. The reports
// then count by their weight, but cannot make the link look far better at once.
fade_forecast fuse_with_reports(const fade_forecast& modelled, const fade_belief& reported)
{
    const fade_belief& now = modelled.at[0];
    const double sum_db2 = now.variance_db2 + reported.variance_db2,
                 share = now.variance_db2 / sum_db2;
    const double worse_db =
        std::max(reported.mean_db - now.mean_db, -odd_sigmas * std::sqrt(sum_db2));
    fade_forecast result = modelled.plus(share * worse_db);
    for (auto& one : result.at)
        one.variance_db2 =
            std::max(one.variance_db2 - share * now.variance_db2, (1 - share) * one.variance_db2);
    return result;
}
} // namespace

link_decision::link_decision(const link_config& config)
    : d_config(config), d_reference_esn0_db(config.esn0_db), d_beacon(config.fade),
      d_modem(config.esn0_db), d_attenuation(config.system_noise_k)
{
}

// For a level that comes without TEC: the last margin, and later the quiet one.
ionosphere_margin link_decision::bridged(const epoch& now, const ionosphere_margin& ionosphere)
{
    if (!std::isnan(ionosphere[0].mean_db)) {
        d_ionosphere_s = now.time_s;
        return d_last_ionosphere = ionosphere;
    }
    if (!usable(now.beacon_health))
        return ionosphere;
    if (now.time_s - d_ionosphere_s < tec_held_s && !now.incoherent)
        return d_last_ionosphere;
    const fade_belief quiet{d_config.base_margin_db, 0};
    return {quiet, quiet, quiet};
}

link_decision::modelled_loss link_decision::model(const epoch& now,
                                                  const ionosphere_margin& ionosphere,
                                                  const beacon_loss& beacon)
{
    const double scale = d_config.fade_scale;
    const bool adds_noise = d_config.system_noise_k > 0 && beacon.lacks_rain_noise;
    // A log without levels has no fade. Once there has been one, its absence is lost input.
    const bool no_fade = now.beacon_health == input_health::none || scale == 0;
    modelled_loss loss;
    for (size_t k = 0; k < 3; k++) {
        const fade_belief& fade = beacon.fade.at[k];
        // A fall of the learned clear sky counts as a loss of the link too.
        const fade_belief bare{scale * (fade.mean_db + beacon.sunk_db),
                               square(scale) * fade.variance_db2};
        const fade_belief rain = adds_noise ? with_rain_noise(bare, d_config.system_noise_k) : bare;
        const fade_belief other{ionosphere[k].mean_db - d_config.base_margin_db +
                                    beacon.spreading_db,
                                ionosphere[k].variance_db2};
        const double variance_db2 = other.variance_db2 + rain.variance_db2;
        loss.changes.at[k] = {other.mean_db + rain.mean_db -
                                  scale * (beacon.sunk_db + beacon.rebased_db),
                              variance_db2};
        // A level above the clear sky earns no margin.
        loss.assumed.at[k] =
            no_fade ? other
                    : fade_belief{other.mean_db + std::max(rain.mean_db, 0.0), variance_db2};
        loss.assumed.tail = loss.changes.tail =
            rain.variance_db2 > 0 ? beacon.fade.tail * rain.variance_db2 / variance_db2 : 0;
    }
    loss.assumed = loss.assumed.plus(lowered_db());
    return loss;
}

// A report of unknown age is set against the better of now and a second ago, so that in a
// deepening fade it cannot make the link look better than it is.
fade_belief link_decision::beacon_at_report(const epoch& now) const
{
    const auto at = [&](double then_s) {
        const auto after =
            std::lower_bound(d_past.begin(), d_past.end() - 1, then_s,
                             [](const moment& one, double s) { return one.time_s < s; });
        const bool nearer =
            after != d_past.begin() && then_s - (after - 1)->time_s < after->time_s - then_s;
        return (after - nearer)->loss;
    };
    if (!std::isnan(now.report_age_s))
        return at(now.time_s - now.report_age_s);
    const fade_belief latest = at(now.time_s), before = at(now.time_s - untimed_delay_s);
    return before.mean_db < latest.mean_db ? before : latest;
}

// A modem that hangs repeats its last value while the rain comes.
bool link_decision::report_lags_fade(const epoch& now, double beacon_db)
{
    if (!(beacon_db - d_still_beacon_db > disagreement_db + d_modem.still().digit_db())) {
        d_agreed_s = now.time_s;
        return false;
    }
    d_offset.distrust(d_still_offset_db);
    if (d_modem.health(now.time_s) == input_health::good &&
        now.time_s - d_agreed_s > std::max(scintillation_mean_s, least_readings * d_modem.step_s()))
        d_modem.freeze();
    return true;
}

void link_decision::compare(const epoch& now)
{
    const fade_belief beacon = beacon_at_report(now), reported = d_modem.reported();
    const bool moved = d_modem.still().still_readings() == 1;
    if (moved || std::isnan(d_still_beacon_db)) {
        d_still_beacon_db = beacon.mean_db;
        d_still_offset_db = d_offset.known() ? d_offset.mean_db() : -INFINITY;
    }
    if (std::isnan(beacon.mean_db) || report_lags_fade(now, beacon.mean_db))
        return;
    const fade_belief offset{reported.mean_db - beacon.mean_db,
                             reported.variance_db2 + beacon.variance_db2};
    // At its ceiling a modem can only show that the link is better.
    if (d_modem.health(now.time_s) == input_health::ceiling && offset.mean_db > d_offset.mean_db())
        return;
    const double gain_db =
        d_offset.add(now.time_s, offset, d_modem.step_s(), d_modem.depth_db() > in_fade_db);
    if (const double confirmed_db = d_beacon.confirm_step(gain_db / d_config.fade_scale);
        confirmed_db > 0) {
        d_offset.shift(-confirmed_db * d_config.fade_scale);
        d_past.clear();
    }
    d_confirmed_loss_db = beacon.mean_db + d_offset.trusted(now.time_s).mean_db;
}

fade_forecast link_decision::with_offset(epoch& now, const modelled_loss& modelled, double ahead_s)
{
    if (!d_offset.known())
        return modelled.assumed.plus(d_weaker_db);
    // Between reports, the estimate may not rise above both the last confirmed Es/N0 and the
    // clear-sky Es/N0 less the fade. The clear sky is the lower of the user's and the modem's.
    const bool reporting = usable(now.modem_health);
    const double assumed_db = modelled.assumed.at[0].mean_db;
    const double least_db =
        std::min(assumed_db + std::max(d_modem.clear_loss_db() - lowered_db(), 0.0),
                 d_confirmed_loss_db - reporting * disagreement_db);
    const fade_belief offset = d_offset.trusted(now.time_s);
    const fade_forecast loss = modelled.changes.plus(
        std::max(offset.mean_db, least_db - modelled.changes.at[0].mean_db), offset.variance_db2);
    d_weaker_db = loss.at[0].mean_db - assumed_db;
    now.link_offset_db = -d_weaker_db;
    return reporting && now.time_s - d_ionosphere_s < tec_held_s
               ? fuse_with_reports(loss, d_modem.forecast(now.time_s, ahead_s).at[0])
               : loss;
}

void link_decision::hold_phase_noise(epoch& now)
{
    if (now.reports > 0) {
        d_phase_noise_deg = now.phase_noise_deg;
        d_phase_noise_s = now.time_s;
    }
    now.phase_noise_deg =
        now.time_s - d_phase_noise_s < phase_noise_held_s ? d_phase_noise_deg : unknown;
}

// The beacon gives it, and only where there has never been one, the modem.
double link_decision::attenuation_db(const epoch& now, const beacon_loss& beacon)
{
    const bool by_modem = now.beacon_health == input_health::none;
    if (std::exchange(d_by_modem, by_modem) != by_modem || now.satellite != d_satellite)
        d_attenuation = attenuation_meter(d_config.system_noise_k);
    d_satellite = now.satellite;
    if (by_modem) {
        if (!usable(now.modem_health) && now.modem_health != input_health::floor)
            return unknown;
        if (now.reports > 0)
            d_reported_db =
                d_attenuation.from_ratio(now.time_s, now.esn0_db, unknown, d_modem.step_s());
        return d_reported_db;
    }
    if (std::isnan(beacon.level_db))
        return unknown;
    if (now.level_kind == double(level_kind::fade) ||
        now.level_kind == double(level_kind::attenuation))
        d_attenuation.start_at_zero();
    // A record of release 1.1 has 0 for the noise throughout.
    d_has_noise |= std::abs(now.noise_db) > 0;
    return beacon.lacks_rain_noise
               ? d_attenuation.from_level(now.time_s, beacon.level_db, now.epoch_s)
               : d_attenuation.from_ratio(now.time_s, beacon.level_db,
                                          d_has_noise ? double(now.noise_db) : unknown,
                                          now.epoch_s);
}

void link_decision::process(epoch& now, const ionosphere_margin& ionosphere, double horizon_s)
{
    // A command holds until the next epoch's, so it must look one epoch further.
    const double ahead_s = horizon_s + now.epoch_s;
    const beacon_loss beacon = d_beacon.process(now, ahead_s);
    const modelled_loss modelled = model(now, bridged(now, ionosphere), beacon);
    const bool has_beacon = modelled.changes.known();
    if (beacon.jumped)
        d_offset.forget_dry();
    if (has_beacon && !d_offset.known())
        d_offset.assume(modelled.assumed.at[0].mean_db + d_weaker_db -
                        modelled.changes.at[0].mean_db);
    while (d_past.size() > 1 && now.time_s - d_past[1].time_s > oldest_report_s)
        d_past.pop_front();
    d_past.push_back({now.time_s, modelled.changes.at[0]});

    if (now.reports > 0) {
        d_modem.add(now, has_beacon, ahead_s);
        if (usable(d_modem.health(now.time_s)))
            compare(now);
    } else {
        now.esn0_db = unknown;
    }
    now.modem_health = d_modem.health(now.time_s);
    if (now.modem_health == input_health::frozen)
        d_offset.distrust(d_still_offset_db); // undo what its reports did before the hang was found
    hold_phase_noise(now);
    now.attenuation_db = attenuation_db(now, beacon);
    now.drift_mdb = std::isnan(now.attenuation_db) ? 0 : 1000 * d_attenuation.take_drift_db();

    now.link_offset_db = unknown;
    const bool has_modem = now.modem_health != input_health::none;
    fade_forecast loss = has_beacon                 ? with_offset(now, modelled, ahead_s)
                         : usable(now.modem_health) ? d_modem.forecast(now.time_s, ahead_s)
                         : has_modem                ? fade_forecast{}
                                                    : modelled.assumed;
    if (now.modem_health == input_health::floor)
        loss = {};
    if (now.beacon_health == input_health::none && has_modem)
        now.fade_db = loss.at[0].mean_db - d_modem.clear_loss_db();
    now.link_esn0_db =
        d_config.has_esn0 || has_modem ? d_reference_esn0_db - loss.at[0].mean_db : unknown;

    fade_forecast margin = loss.plus(d_config.base_margin_db - lowered_db());
    if (now.modem_health == input_health::unlocked) {
        margin.at.fill({std::fmax(margin.at[2].mean_db, d_config.dead_margin_db), 0});
        now.link_esn0_db = unknown;
    }
    now.margin_required_db = margin.at[0].mean_db;
    now.margin_sigma_db = std::sqrt(margin.at[0].variance_db2);
    now.forecast_db = margin.at[2].mean_db;
    now.forecast_sigma_db = std::sqrt(margin.at[2].variance_db2);
    now.tail = margin.tail;

    const auto risk = [&](int k) {
        return chance_above(margin.at[k], margin.tail, d_config.resting_limit_db);
    };
    now.p_out = risk(2);
    // Dunn and Sidak's rule: an upper bound for these three instants, which move together.
    now.p_out_window = 1 - (1 - risk(0)) * (1 - risk(1)) * (1 - now.p_out);
}

} // namespace gr::kaisac
