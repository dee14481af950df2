// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "attenuation/attenuation_meter.h"
#include "fade_estimator.h"
#include "modem_offset.h"

namespace gr::kaisac
{

struct link_config {
    fade_config fade;
    double esn0_db; //!< in a clear sky, as the user gives it
    bool has_esn0;  //!< the paper's ladder has none, until a modem gives one
    double base_margin_db, fade_scale;
    double system_noise_k;   //!< 0 leaves the rain's noise out
    double resting_limit_db; //!< the margin against which the outage risk is given
    double dead_margin_db;   //!< with which no rung works
};

//! The margin that the ionosphere requires now, half way to the horizon and at it; or NaN.
using ionosphere_margin = std::array<fade_belief, 3>;

/*!
 * The margin that the healthy inputs require.
 *
 * The beacon gives the changes and the modem the offset. Either alone drives the link, and with
 * neither the margin is unknown, which gives the most robust rung.
 */
class link_decision
{
public:
    explicit link_decision(const link_config& config);

    //! Goes on with another Es/N0, base margin and limits. What it has learned stays true.
    void configure(const link_config& config) { d_config = config; }

    //! Fills in the fade, the inputs' health, the link's Es/N0 and the margins.
    void process(epoch& now, const ionosphere_margin& ionosphere, double horizon_s);

    fade_estimator& beacon() { return d_beacon; }
    //! How much weaker than assumed the modem has found the link.
    double weaker_db() const { return d_weaker_db; }
    //! Starts from an earlier run's. A link that was stronger must show that again.
    void recall_weaker(double weaker_db) { d_weaker_db = std::max(weaker_db, 0.0); }

private:
    //! The link's loss by the beacon and the ionosphere.
    struct modelled_loss {
        fade_forecast assumed; //!< if the link is as the user says
        fade_forecast changes; //!< with an unknown offset, but true to every change
    };
    struct moment {
        double time_s;
        fade_belief loss;
    };

    ionosphere_margin bridged(const epoch& now, const ionosphere_margin& ionosphere);
    modelled_loss
    model(const epoch& now, const ionosphere_margin& ionosphere, const beacon_loss& beacon);
    fade_belief beacon_at_report(const epoch& now) const;
    bool report_lags_fade(const epoch& now, double beacon_db);
    void compare(const epoch& now);
    fade_forecast with_offset(epoch& now, const modelled_loss& modelled, double ahead_s);
    void hold_phase_noise(epoch& now);
    double attenuation_db(const epoch& now, const beacon_loss& beacon);

    //! How far the user has lowered the Es/N0 since the start.
    double lowered_db() const { return d_reference_esn0_db - d_config.esn0_db; }

    link_config d_config;
    double d_reference_esn0_db; // the first Es/N0, from which every loss in here counts
    fade_estimator d_beacon;
    modem_level d_modem;
    modem_offset d_offset;
    attenuation_meter d_attenuation;
    bool d_by_modem = true, d_has_noise = false;
    double d_satellite = 0, d_reported_db = unknown;

    std::deque<moment> d_past; // the beacon's, for reports that come late
    ionosphere_margin d_last_ionosphere{};
    double d_ionosphere_s = -INFINITY;

    double d_weaker_db = 0, d_confirmed_loss_db = INFINITY;
    double d_still_beacon_db = unknown, d_still_offset_db = 0; // when the reports last moved
    double d_agreed_s = 0;
    double d_phase_noise_deg = unknown, d_phase_noise_s = -INFINITY;
};

} // namespace gr::kaisac
