// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "beacon_check.h"
#include "modem_offset.h"

namespace gr::kaisac
{

struct link_config {
    fade_config fade; //!< The beacon's clear-sky settings.
    double esn0_db;   //!< The clear-sky Es/N0 that the user gave.
    //! Whether `esn0_db` is an absolute Es/N0. It is false with the paper's MCS table, whose
    //! thresholds are relative to clear sky.
    bool has_esn0;
    double base_margin_db; //!< The required margin with a quiet ionosphere and no rain.
    double fade_scale;     //!< The link's fade in dB divided by the beacon's fade in dB.
    double system_noise_k; //!< The system noise temperature; 0 ignores rain noise.
    //! The largest required margin at which the clear-sky MCS still works. An epoch's outage
    //! probability, `p_out`, is the probability that the required margin exceeds this value.
    double resting_limit_db;
    double dead_margin_db; //!< A required margin so large that no MCS works.
};

//! The margin that the ionosphere requires at three times: now, half way to the forecast horizon,
//! and at the horizon. The values are NaN without TEC.
using ionosphere_margin = std::array<fade_belief, 3>;

//! The estimates of the required margin that python/kaisac/control/decision.py combines into one.
struct margin_bounds {
    //! The required margin as forecast from each input, or NaN if that input is unusable.
    fade_forecast by_beacon, by_modem;
    //! A lower bound on the required margin, which overrides both forecasts. It has three cases:
    //! - Normally it is -infinity, and has no effect.
    //! - If the modem is unlocked, it is so large that no MCS works.
    //! - If the modem is at the bottom of its Es/N0 range, it is +infinity. The required margin is
    //!   then reported as unknown, and the controller falls back to the most robust MCS.
    double least_db = -INFINITY;
};

/*!
 * Compares the Es/N0 that the modem reports with the Es/N0 that is predicted from the beacon. It
 * learns the offset between the two values, and detects a modem that is stuck at one value.
 *
 * The beacon and the modem are first checked separately, and this class only reads those results.
 * docs/explanation/input-faults.md describes all the checks.
 */
class cross_check
{
public:
    explicit cross_check(const link_config& config)
        : d_config(config), d_reference_esn0_db(config.esn0_db)
    {
    }

    //! Applies changed link settings, and keeps everything that has been learned.
    void configure(const link_config& config) { d_config = config; }
    const link_config& config() const { return d_config; }

    //! Returns the required margin according to each input. Also writes the fade, the inputs'
    //! health and `link_offset_db` (how much better the link is than predicted) into the epoch.
    margin_bounds process(epoch& now,
                          const beacon_state& beacon,
                          const modem_state& modem,
                          const ionosphere_margin& ionosphere);

    //! Returns the total of the upward jumps in the beacon's level that the modem's Es/N0 showed
    //! too. These jumps are real improvements of the link.
    double confirmed_gain_db() const { return d_confirmed_gain_db; }
    //! How much weaker the link is than the settings imply, according to the modem.
    double weaker_db() const { return d_weaker_db; }
    //! Restores `weaker_db` from an earlier run. A negative value is not restored, because a
    //! stronger link must be confirmed again.
    void recall_weaker(double weaker_db) { d_weaker_db = std::max(weaker_db, 0.0); }

private:
    struct modelled_loss {
        // The link's loss according to the beacon and TEC, if the user's settings are right.
        fade_forecast assumed;
        // The same loss, measured from an arbitrary fixed level, so only its changes are
        // meaningful. Unlike `assumed`, it is unaffected when the learned clear-sky level moves.
        fade_forecast changes;
    };
    struct moment {
        double time_s; // The epoch's time, for matching it to a late report.
        // The drop in Es/N0 that the beacon and TEC predict. It includes an unknown constant.
        fade_belief loss;
    };

    modelled_loss model(const beacon_state& beacon, const ionosphere_margin& ionosphere) const;
    fade_belief beacon_at_report(const epoch& now) const;
    void compare(const epoch& now,
                 const beacon_state& beacon,
                 const modem_state& modem,
                 double assumed_db);
    void heed_unpaired_report(double beacon_db);
    fade_forecast with_offset(epoch& now, const modelled_loss& modelled, const modem_state& modem);
    fade_forecast with_handover(const modem_state& modem);
    //! How far the user has lowered the Es/N0 setting since the start.
    double lowered_db() const { return d_reference_esn0_db - d_config.esn0_db; }

    link_config d_config; // The link's settings.
    // The setting `esn0_db` at start-up. Every loss in this class is in dB below this Es/N0, even
    // if the user changes the setting later.
    double d_reference_esn0_db;
    std::optional<ionosphere_margin> d_last_tec; // The last margin derived from TEC.
    // The recent drops in Es/N0 predicted from the beacon, for comparison with late modem reports.
    std::deque<moment> d_past;
    // The drop in Es/N0 that the modem reports, minus the drop predicted from the beacon.
    modem_offset d_offset;
    double d_weaker_db = 0; // How much weaker the link is than the settings imply.
    // The estimated drop in Es/N0 at the time of the modem's last report; infinite before any.
    double d_confirmed_loss_db = INFINITY;
    // The drop in Es/N0 that the modem last reported, if the beacon was missing then; otherwise
    // -infinity. It is kept so that the drop still applies when the beacon returns.
    double d_unpaired_loss_db = -INFINITY;
    // The total of the upward jumps in the beacon's level that the modem's Es/N0 showed too. These
    // jumps are real improvements of the link, rather than gain steps in the beacon's receiver.
    double d_confirmed_gain_db = 0;
    // The drop in Es/N0 that is predicted from TEC is imprecise, so it is corrected towards the
    // drop that the modem reports. This is the latest correction.
    double d_tec_correction_db = 0;
    // The drop in Es/N0 that was last forecast from the beacon. If the beacon disappears, the
    // forecast from the modem's reports is made at least as pessimistic as this one.
    fade_forecast d_last_by_beacon;
    // How much more pessimistic the last beacon-based forecast was than the modem-based one.
    fade_belief d_handover{0, 0};
    // The `fade_forecast::tail` of the last beacon-based forecast, which says how common large
    // errors are. It is a lower bound for the modem-based forecast's `tail`, so that the outage
    // risk does not fall when the beacon disappears.
    double d_handover_tail = 0;
    // The state for detecting a modem that hangs, that is, repeats one Es/N0 during a fade.
    // `beacon_db`, `offset_db` and `loss_db` are recorded whenever the reported Es/N0 changes.
    struct {
        // The beacon-based loss and `d_offset`, when the reported Es/N0 last changed.
        double beacon_db = unknown, offset_db = 0;
        // The drop in Es/N0 that the modem reported when its value last changed.
        double loss_db = unknown;
        // `agreed_s` is the last time that the modem agreed with the beacon. `lagged_s` is the last
        // time that the beacon showed a fade and the modem did not.
        double agreed_s = 0, lagged_s = 0;
        // `lags` is set while the beacon shows a fade that the modem does not. `hangs` is set once
        // that has lasted too long.
        bool lags = false, hangs = false;
        // Whether the last reported Es/N0 differed from the value at which the modem seemed stuck
        // (`loss_db`). Two such reports in a row clear `hangs`.
        bool differed = false;
    } d_moved;
};

} // namespace gr::kaisac
