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
    // An input that has never given a level is treated as having no fade. Once a level has been
    // seen, a missing level means that the beacon is lost.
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

// Returns the loss that the beacon showed when the modem measured its report. If that time is
// unknown, returns the smaller of the current loss and the loss a second ago. The caller subtracts
// the result from the modem's loss, and adds the difference to later beacon readings. A smaller
// result therefore gives a more cautious estimate of the link.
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
    // To detect a hang, `d_moved` records the loss that the beacon shows whenever the modem's Es/N0
    // changes. If the beacon is missing, `implied_db`, an estimate from the modem's report, is
    // recorded instead. That estimate may not be below the previous record, or the returning beacon
    // could appear to show a fade that the modem had missed.
    const double implied_db =
        std::max(d_moved.beacon_db, modem.reported.mean_db - d_offset.mean_db());
    if (d_moved.hangs ? resumes : modem.moved || std::isnan(d_moved.beacon_db))
        d_moved = {std::isnan(then.mean_db) ? implied_db : then.mean_db, d_offset.mean_db(),
                   modem.reported.mean_db, now.time_s};
    d_unpaired_loss_db = std::isnan(then.mean_db) ? modem.reported.mean_db : -INFINITY;
    if (std::isnan(then.mean_db))
        return;
    // `unfollowed_db` is how much the beacon has faded since the modem's Es/N0 last changed. Only
    // the part below the beacon's clear-sky level counts: a fall from above that level is no fade.
    const double unfollowed_db =
        std::fmin(then.mean_db - d_moved.beacon_db, assumed_db - lowered_db());
    d_moved.lags = unfollowed_db > wander_db + 2 * modem.digit_db;
    (d_moved.lags ? d_moved.lagged_s : d_moved.agreed_s) = now.time_s;
    // A faulty beacon can show a false fade, which makes a steady modem appear to hang. A hang
    // therefore ends once modem and beacon have agreed for `long_steady_s`, even if the modem's
    // value never changes. See property 3 in docs/explanation/input-faults.md.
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
    // estimate stops falling. The exception is an Es/N0 that has just jumped up. Neither error can
    // produce such a jump, so the improvement is taken to be real.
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

// Handles a drop in Es/N0 that the modem reported while the beacon was missing. If that drop
// exceeds the link's estimated loss both before and after the gap, the current estimate is raised
// to match it. The increase stays until a later report shows that the link is better.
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
    // A rise in the receiver's gain would make the beacon understate the link's loss. The estimated
    // loss is therefore kept at or above `least_db`, which is the smaller of two values:
    // - The loss computed from the settings and the beacon's fade. If the modem's clear-sky Es/N0
    //   is below the setting, the shortfall is added.
    // - The loss at the modem's last report. While reports arrive, a tolerance is subtracted.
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

// Returns the loss forecast that is based on the modem's reports. Losing the beacon must not make
// the link look better (property 1 in docs/explanation/input-faults.md). If the last beacon-based
// forecast was worse, the difference is therefore stored in `d_handover` and added. The difference
// decays only while the modem's Es/N0 is varying and shows no fade.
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
    // If TEC is lost but the level is still measured, the last margin from TEC is kept. That margin
    // is dropped only if the two tones turn out not to be phase-coherent, since they then cannot
    // measure TEC. See property 1 in docs/explanation/input-faults.md.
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
        // `beacon_check` has just discarded an old gain step or clear-sky level, which shifts the
        // beacon-based loss. That shift must not make the link look better than the modem last
        // reported, so raise the offset that is added to this loss if necessary.
        // See property 1 in docs/explanation/input-faults.md.
        const double before_db = d_past.back().loss.mean_db + d_offset.trusted(now.time_s).mean_db;
        d_offset.limit_to(std::fmin(before_db, d_confirmed_loss_db) -
                          modelled.changes.at[0].mean_db);
        // Restart the test for a frozen modem, because its stored beacon loss is out of date.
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
