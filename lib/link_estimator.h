// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "attenuation/input_attenuation.h"
#include "link/cross_check.h"

namespace gr::kaisac
{

//! Estimates the required margin, from which the controller chooses an MCS. Each epoch passes
//! through four stages: `beacon`, `modem`, `cross` and `attenuation`. No stage can change the state
//! of a stage before it.
struct link_estimator {
    explicit link_estimator(const link_config& config)
        : beacon(config.fade), modem(config.esn0_db), cross(config),
          attenuation(config.system_noise_k)
    {
    }

    //! Processes one epoch. `back_off_db` is how far the transmitter reduces its power for the
    //! modulation that the modem is receiving.
    margin_bounds
    process(epoch& now, const ionosphere_margin& ionosphere, double back_off_db, double horizon_s)
    {
        // A command stays in force until the next epoch, so the forecast must reach one epoch
        // beyond the forecast horizon.
        const double ahead_s = horizon_s + now.epoch_s;
        const beacon_state by_beacon = beacon.process(now, ahead_s);
        const modem_state by_modem = modem.process(now, back_off_db, ahead_s);
        margin_bounds bounds = cross.process(now, by_beacon, by_modem, ionosphere);
        attenuation.process(now, by_beacon, by_modem, cross.confirmed_gain_db());
        now.esn0_db = by_modem.is_new ? now.esn0_db : unknown;
        now.phase_noise_deg = by_modem.phase_noise_deg;
        now.above_clear_sky_db = std::min(std::round(by_beacon.loss.raised_db), 255.0);
        bounds.by_beacon = bounds.by_beacon.plus(back_off_db);
        bounds.by_modem = bounds.by_modem.plus(back_off_db);
        return bounds;
    }

    //! Writes the required margin and its forecast into the epoch, with the Es/N0 and the outage
    //! risks that follow from them.
    void fill(epoch& now, const fade_forecast& margin) const
    {
        const link_config& config = cross.config();
        const bool has_esn0 = now.modem_health == input_health::none
                                  ? config.has_esn0
                                  : now.modem_health != input_health::unlocked;
        now.link_esn0_db =
            has_esn0 ? config.esn0_db + config.base_margin_db - margin.at[0].mean_db : unknown;
        now.margin_required_db = margin.at[0].mean_db;
        now.margin_sigma_db = std::sqrt(margin.at[0].variance_db2);
        now.forecast_db = margin.at[2].mean_db;
        now.forecast_sigma_db = std::sqrt(margin.at[2].variance_db2);
        now.tail = margin.tail;
        const auto risk = [&](int k) {
            return chance_above(margin.at[k], margin.tail, config.resting_limit_db);
        };
        now.p_out = risk(2);
        // `p_out_window` combines the risks at the three instants in `margin.at`, from now to the
        // forecast horizon, as if they were independent (the Dunn-Sidak rule). They are positively
        // correlated, so the result is an upper bound.
        now.p_out_window = 1 - (1 - risk(0)) * (1 - risk(1)) * (1 - now.p_out);
    }

    //! Judges the health of the beacon's level, and forecasts the fade from it.
    beacon_check beacon;
    modem_check modem; //!< Checks the modem's reports, and forecasts its Es/N0.
    cross_check cross; //!< Compares the beacon's fade with the modem's Es/N0.
    //! Measures the beacon's attenuation. Without a beacon, it uses the modem's Es/N0.
    input_attenuation attenuation;
};

} // namespace gr::kaisac
