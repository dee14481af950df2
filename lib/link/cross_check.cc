// SPDX-License-Identifier: GPL-3.0-or-later
#include "cross_check.h"

#include "rain_noise.h"

namespace gr::kaisac
{

namespace
{
//! Converts a rain attenuation to a loss of SNR, by adding the rise in noise that the rain causes.
fade_belief with_rain_noise(const fade_belief& rain, double system_k)
{
    const double passed = from_db(-std::max(rain.mean_db, 0.0));
    const double rise = 1 + rain_k * (1 - passed) / system_k;
    return {rain.mean_db + to_db(rise),
            rain.variance_db2 * square(1 + rain_k * passed / (system_k * rise))};
}
} // namespace

cross_check::modelled_loss cross_check::model(const beacon_state& beacon,
                                              const ionosphere_margin& ionosphere) const
{
    const double scale = d_config.fade_scale;
    const bool adds_noise = d_config.system_noise_k > 0 && beacon.lacks_rain_noise;
    // Assume no fade if the beacon has never given a level (its health is `none`), or if the user
    // has set `fade_scale` to 0. A beacon that was received and then lost does not qualify.
    const bool no_fade = beacon.health == input_health::none || scale == 0;
    modelled_loss loss;
    for (size_t k = 0; k < 3; k++) {
        const fade_belief& fade = beacon.fade.at[k];
        // The fade is measured from the highest level of the last 24 hours, so a loss that lasts
        // longer than that vanishes from the fade. `clear_sky_drop_db` adds such a loss back.
        const fade_belief bare{
            scale * (fade.mean_db - d_confirmed_gain_db + beacon.loss.clear_sky_drop_db),
            square(scale) * fade.variance_db2};
        const fade_belief rain = adds_noise ? with_rain_noise(bare, d_config.system_noise_k) : bare;
        const double other_db =
            ionosphere[k].mean_db - d_config.base_margin_db + beacon.loss.spreading_db;
        const double variance_db2 = ionosphere[k].variance_db2 + rain.variance_db2;
        loss.changes.at[k] = {other_db + rain.mean_db -
                                  scale * (beacon.loss.clear_sky_drop_db + beacon.loss.rebased_db),
                              variance_db2};
        // The rain loss is clamped at 0, so a level above clear sky cannot reduce the margin.
        loss.assumed.at[k] = {other_db + lowered_db() + (no_fade ? 0 : std::max(rain.mean_db, 0.0)),
                              no_fade ? ionosphere[k].variance_db2 : variance_db2};
        loss.assumed.tail = loss.changes.tail =
            rain.variance_db2 > 0 ? beacon.fade.tail * rain.variance_db2 / variance_db2 : 0;
    }
    return loss;
}

// Returns the drop in Es/N0 that the beacon predicted for the time of the modem's measurement. If
// that time is unknown, returns the more optimistic of the predictions for now and for a second
// ago. This is the cautious choice: the modem then looks worse by comparison, and later predictions
// are corrected towards a weaker link.
fade_belief cross_check::beacon_at_report(const epoch& now) const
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

void cross_check::compare(const epoch& now,
                          const beacon_state& beacon,
                          const modem_state& modem,
                          double assumed_db)
{
    const fade_belief then = beacon_at_report(now);
    // A modem that hangs repeats its last value while the rain comes. Once a hang has been
    // detected, two reports in a row must differ from that value before the modem is trusted again.
    const bool differs = std::abs(modem.reported.mean_db - d_moved.loss_db) > 1.5 * modem.digit_db;
    const bool resumes = std::exchange(d_moved.differed, differs) && differs;
    // Each time the modem's Es/N0 changes, save the beacon-based loss in `d_moved`. If that loss
    // then grows while the Es/N0 stays constant, the modem hangs.
    // While the beacon is missing, save `implied_db`, which is estimated from the report. It never
    // lowers the saved value, because the beacon's return could then look like a new fade.
    const double implied_db =
        std::max(d_moved.beacon_db, modem.reported.mean_db - d_offset.mean_db());
    if (d_moved.hangs ? resumes : modem.moved || std::isnan(d_moved.beacon_db))
        d_moved = {std::isnan(then.mean_db) ? implied_db : then.mean_db, d_offset.mean_db(),
                   modem.reported.mean_db, now.time_s};
    d_unpaired_loss_db = std::isnan(then.mean_db) ? modem.reported.mean_db : -INFINITY;
    if (std::isnan(then.mean_db))
        return;
    // `unfollowed_db` is how much the beacon has faded since the modem's Es/N0 last changed. It is
    // capped at the current drop from clear sky, so that the end of a false rise is not counted.
    const double unfollowed_db =
        std::fmin(then.mean_db - d_moved.beacon_db, assumed_db - lowered_db());
    d_moved.lags = unfollowed_db > wander_db + 2 * modem.digit_db;
    (d_moved.lags ? d_moved.lagged_s : d_moved.agreed_s) = now.time_s;
    // The modem is judged to hang if it does not follow a fade of the beacon for `allowed_lag_s`.
    // The beacon may be the faulty input, however, so `hangs` is cleared once the two have agreed
    // for `long_steady_s`. See property 3 in docs/explanation/input-faults.md.
    const bool at_ceiling = modem.health == input_health::ceiling;
    const double allowed_lag_s = std::max(scintillation_mean_s, least_readings * modem.step_s);
    d_moved.hangs = d_moved.hangs ? now.time_s - d_moved.lagged_s < long_steady_s
                                  : !at_ceiling && now.time_s - d_moved.agreed_s > allowed_lag_s;
    if (d_moved.hangs)
        return;

    const fade_belief offset{modem.reported.mean_db - then.mean_db,
                             modem.reported.variance_db2 + then.variance_db2};
    // A report that is clipped at the top of the modem's range can show that the link is better
    // than estimated, but never that it is worse.
    if (at_ceiling && offset.mean_db > d_offset.trusted(now.time_s).mean_db)
        return;
    // In a fade, a modem can report too high an Es/N0: its averaging lags behind the fade, or its
    // estimate stops falling. Neither effect can make the Es/N0 jump up, so a report after such a
    // jump is believed even in a fade.
    const bool may_read_high = modem.depth_db > in_fade_db && !modem.jumped_up;
    const double jump_db = d_offset.add(now.time_s, offset, modem.step_s, may_read_high);
    if (unfollowed_db > wander_db)
        d_offset.limit_for_now(d_moved.loss_db + unfollowed_db - then.mean_db);
    d_confirmed_loss_db = then.mean_db + d_offset.trusted(now.time_s).mean_db;
    // An upward jump of the beacon's level is at first attributed to the receiver's gain. If the
    // modem's Es/N0 jumps by a matching amount, the link has really improved.
    const double step_db = beacon.recent_gain_db - d_confirmed_gain_db;
    if (std::abs(jump_db / d_config.fade_scale - step_db) < step_db / 2) {
        d_confirmed_gain_db += step_db;
        d_confirmed_loss_db -= step_db * d_config.fade_scale;
        d_offset.shift(step_db * d_config.fade_scale);
        d_past.clear();
    }
}

// The modem may have reported a drop in Es/N0 while the beacon was missing. This function keeps
// that drop in effect when the beacon returns, by raising `d_offset`. The drop must clearly exceed
// both the current estimate and the estimate from before the beacon disappeared.
void cross_check::heed_unpaired_report(double beacon_db)
{
    const double shown_db = std::max(beacon_db + d_offset.mean_db(), d_confirmed_loss_db);
    const double unseen_db = std::exchange(d_unpaired_loss_db, -INFINITY) - shown_db;
    if (unseen_db > near_db)
        d_offset.limit_to(d_offset.mean_db() + unseen_db);
}

fade_forecast
cross_check::with_offset(epoch& now, const modelled_loss& modelled, const modem_state& modem)
{
    if (!d_offset.known())
        return modelled.assumed.plus(d_weaker_db);
    // A rise in the beacon receiver's gain would make the link look better than it is. The
    // estimated drop in Es/N0 therefore has a lower bound, `least_db`, which is the smaller of:
    // - The drop predicted from the beacon. If the modem's clear-sky Es/N0 is below the setting
    //   `esn0_db`, that difference is added.
    // - The drop at the modem's last report. While reports keep arriving, `wander_db` is subtracted
    //   to allow for normal fluctuation.
    const bool reporting = usable(now.modem_health);
    const double assumed_db = modelled.assumed.at[0].mean_db;
    const double least_db = std::min(assumed_db + std::max(modem.clear_loss_db - lowered_db(), 0.0),
                                     d_confirmed_loss_db - (reporting ? wander_db : 0));
    const fade_belief offset = d_offset.trusted(now.time_s);
    fade_forecast loss = modelled.changes.plus(
        std::max(offset.mean_db, least_db - modelled.changes.at[0].mean_db), offset.variance_db2);
    d_weaker_db = loss.at[0].mean_db - assumed_db;
    now.link_offset_db = -d_weaker_db;
    if (!(reporting && d_last_tec && modem.loss.known()))
        return loss.plus(std::max(d_tec_correction_db, 0.0));

    // A loss derived from TEC is imprecise, so it is averaged with the loss that the modem reports,
    // weighted by inverse variance. The reports may lower the loss only by a limited amount, so
    // that they cannot make the link look far better at once.
    const fade_belief own = loss.at[0], reported = modem.loss.at[0];
    const double sum_db2 = own.variance_db2 + reported.variance_db2,
                 share = own.variance_db2 / sum_db2;
    d_tec_correction_db =
        share * std::max(reported.mean_db - own.mean_db, -outlier_sigmas * std::sqrt(sum_db2));
    for (auto& one : loss.at)
        one.variance_db2 =
            std::max(one.variance_db2 - share * own.variance_db2, (1 - share) * one.variance_db2);
    return loss.plus(d_tec_correction_db);
}

// Returns the drop in Es/N0 that is forecast from the modem's reports.
//
// The link must not look better just because the beacon has disappeared (property 1 in
// docs/explanation/input-faults.md). If the last forecast from the beacon was worse, the difference
// (`d_handover`) is therefore added to the result. It decays only while the reported Es/N0 shows no
// fade and keeps varying, which proves that the modem is not frozen.
fade_forecast cross_check::with_handover(const modem_state& modem)
{
    if (!modem.loss.known())
        return {};
    if (const fade_forecast last = std::exchange(d_last_by_beacon, {}); last.known()) {
        d_handover = {0, 0};
        d_handover_tail = last.tail;
        for (size_t k = 0; k < 3; k++) {
            const fade_belief own = modem.loss.at[k];
            d_handover = {
                std::max(d_handover.mean_db, last.at[k].mean_db - own.mean_db),
                std::max(d_handover.variance_db2, last.at[k].variance_db2 - own.variance_db2)};
        }
    } else if (modem.is_new && modem.moved && modem.depth_db < in_fade_db) {
        const auto less = [&](double db) {
            return std::max(db - recovery_db_s * modem.step_s, 0.0);
        };
        d_handover = {less(d_handover.mean_db), square(less(std::sqrt(d_handover.variance_db2)))};
        d_handover_tail = 0;
    }
    fade_forecast loss = modem.loss.plus(d_handover.mean_db, d_handover.variance_db2);
    loss.tail = std::max(loss.tail, d_handover_tail);
    return loss;
}

margin_bounds cross_check::process(epoch& now,
                                   const beacon_state& beacon,
                                   const modem_state& modem,
                                   const ionosphere_margin& ionosphere)
{
    // If TEC is lost while the beacon's level is still measured, keep the last margin from TEC.
    // Drop that margin only if the two tones turn out not to be phase-coherent, since they then
    // cannot measure TEC. See property 1 in docs/explanation/input-faults.md.
    const bool has_tec = !std::isnan(ionosphere[0].mean_db);
    if (has_tec || now.incoherent)
        d_last_tec = has_tec ? std::optional(ionosphere) : std::nullopt;
    const fade_belief quiet{d_config.base_margin_db, 0};
    d_confirmed_gain_db = std::min(d_confirmed_gain_db, beacon.gain_db);
    const modelled_loss modelled = model(
        beacon, usable(beacon.health) ? d_last_tec.value_or(ionosphere_margin{quiet, quiet, quiet})
                                      : ionosphere);
    const bool has_beacon = modelled.changes.known();
    if (beacon.forgot && d_offset.known() && !d_past.empty()) {
        // The link's drop in Es/N0 is estimated as the beacon's prediction plus `d_offset`. That
        // prediction has just shifted, because the beacon's check discarded an old correction.
        // Raise `d_offset` so that the shift cannot make the link look better than the modem last
        // reported. See property 1 in docs/explanation/input-faults.md.
        const double before_db = d_past.back().loss.mean_db + d_offset.trusted(now.time_s).mean_db;
        d_offset.limit_to(std::fmin(before_db, d_confirmed_loss_db) -
                          modelled.changes.at[0].mean_db);
        // Restart the detection of a frozen modem, since the beacon value in `d_moved` is obsolete.
        d_moved = {unknown, d_offset.mean_db()};
    }
    if (beacon.jumped || beacon.forgot)
        d_offset.forget_dry();
    if (has_beacon && !d_offset.known())
        d_offset.assume(modelled.assumed.at[0].mean_db + d_weaker_db -
                        modelled.changes.at[0].mean_db);
    if (has_beacon && beacon.is_new)
        heed_unpaired_report(modelled.changes.at[0].mean_db);
    while (d_past.size() > 1 && now.time_s - d_past[1].time_s > oldest_report_s)
        d_past.pop_front();
    d_past.push_back({now.time_s, modelled.changes.at[0]});

    // If the reports stay constant in a fade, `modem_check` assumes that the modem is at the bottom
    // of its range. That guess is ignored while the beacon is healthy, because comparing the modem
    // with the beacon is a better test.
    input_health health = modem.health;
    if (health == input_health::floor && modem.floor_inferred && has_beacon)
        health = modem.is_fresh ? input_health::good : input_health::stale;
    if (modem.is_new && usable(health))
        compare(now, beacon, modem, modelled.assumed.at[0].mean_db);
    if (usable(health) && (d_moved.hangs || (d_moved.lags && !has_beacon)))
        health = input_health::frozen;
    // A frozen modem hides a growing fade, which wrongly lowers `d_offset` (the modem's loss minus
    // the beacon's). Raise it back to its value from before the freeze.
    if (health == input_health::frozen)
        d_offset.limit_to(d_moved.offset_db);

    const bool has_modem = health != input_health::none;
    now.beacon_health = beacon.health;
    now.modem_health = health;
    now.level_step_db = std::max(beacon.recent_gain_db - d_confirmed_gain_db, 0.0);
    now.link_offset_db = unknown;
    const fade_forecast by_beacon = has_beacon  ? with_offset(now, modelled, modem)
                                    : has_modem ? fade_forecast{}
                                                : modelled.assumed;
    if (has_beacon && beacon.is_new)
        d_last_by_beacon = by_beacon;
    const fade_forecast by_modem = usable(health) ? with_handover(modem) : fade_forecast{};
    now.fade_db = beacon.health == input_health::none ? by_modem.at[0].mean_db - modem.clear_loss_db
                                                      : beacon.fade_db - d_confirmed_gain_db;
    const double base_db = d_config.base_margin_db - lowered_db();
    return {by_beacon.plus(base_db), by_modem.plus(base_db),
            health == input_health::unlocked ? d_config.dead_margin_db
            : health == input_health::floor  ? INFINITY
                                             : -INFINITY};
}

} // namespace gr::kaisac
