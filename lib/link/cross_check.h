// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "beacon_check.h"
#include "modem_offset.h"

namespace gr::kaisac
{

struct link_config {
    fade_config fade;        //!< The beacon's clear sky.
    double esn0_db;          //!< The Es/N0 in a clear sky, as the user gives it.
    bool has_esn0;           //!< The paper's MCS table has none, until a modem gives one.
    double base_margin_db;   //!< The margin that a quiet, clear sky requires.
    double fade_scale;       //!< The link's fade for each dB of the beacon's.
    double system_noise_k;   //!< 0 leaves the rain's noise out.
    double resting_limit_db; //!< The margin against which the outage risk is given.
    double dead_margin_db;   //!< A margin with which no MCS works.
};

//! The margin that the ionosphere requires now, half way to the horizon and at it; or NaN.
using ionosphere_margin = std::array<fade_belief, 3>;

//! The bounds on the required margin, between which python/kaisac/control/decision.py chooses.
struct margin_bounds {
    fade_forecast by_beacon, by_modem; //!< What each input shows to be enough; or unknown.
    //! The least that a bad verdict requires. It is infinite if the loss may be of any size.
    double least_db = -INFINITY;
};

/*!
 * Compares the beacon and the modem: it learns the modem's offset, and finds a modem that hangs.
 *
 * It gets the results of their checks as constants, and so cannot change a verdict upstream.
 */
class cross_check
{
public:
    explicit cross_check(const link_config& config)
        : d_config(config), d_reference_esn0_db(config.esn0_db)
    {
    }

    //! Goes on with another Es/N0, base margin and limits. What it has learned stays true.
    void configure(const link_config& config) { d_config = config; }
    const link_config& config() const { return d_config; }

    //! Also fills in the fade, the inputs' health and the offset.
    margin_bounds process(epoch& now,
                          const beacon_state& beacon,
                          const modem_state& modem,
                          const ionosphere_margin& ionosphere);

    //! The part of the beacon's steps of gain that the modem has shown to be real.
    double confirmed_gain_db() const { return d_confirmed_gain_db; }
    //! How much weaker than assumed the modem has found the link.
    double weaker_db() const { return d_weaker_db; }
    //! Starts from an earlier run's. A link that was stronger must show that again.
    void recall_weaker(double weaker_db) { d_weaker_db = std::max(weaker_db, 0.0); }

private:
    struct modelled_loss {
        fade_forecast assumed; // The link's loss by beacon and TEC, if it is as the user says.
        fade_forecast changes; // The same plus a constant, so that it moves only with the level.
    };
    struct moment {
        double time_s;    // The time of an epoch.
        fade_belief loss; // Its `changes`.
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
    //! How far the user has lowered the Es/N0 since the start.
    double lowered_db() const { return d_reference_esn0_db - d_config.esn0_db; }

    link_config d_config;                        // The link's settings.
    double d_reference_esn0_db;                  // The first Es/N0, from which losses count.
    std::optional<ionosphere_margin> d_last_tec; // The last margin that TEC gave.
    std::deque<moment> d_past;                   // The beacon's losses, for reports that come late.
    modem_offset d_offset;                       // What the link loses and the beacon does not.
    double d_weaker_db = 0;                      // See `weaker_db`.
    double d_confirmed_loss_db = INFINITY;       // The link's loss at the last report.
    double d_unpaired_loss_db = -INFINITY; // The last report's loss, if the beacon was away then.
    double d_confirmed_gain_db = 0;        // See `confirmed_gain_db`.
    double d_tec_correction_db = 0;        // What the reports last added to TEC's margin.
    fade_forecast d_last_by_beacon; // Its last bound, until the modem has been set against it.
    fade_belief d_handover{0, 0};   // How much worse the beacon last found the link than the modem.
    double d_handover_tail = 0;     // The tail of the beacon's last bound.
    struct {
        double beacon_db = unknown, offset_db = 0; // The beacon's loss, and the offset.
        double loss_db = unknown;                  // The report's loss.
        double agreed_s = 0, lagged_s = 0; // When it last kept up with the beacon, and did not.
        bool lags = false, hangs = false;  // Whether it now fails to, and has for too long.
        bool differed = false;             // Whether the last report differed from `loss_db`.
    } d_moved; // The state at the modem's last movement, and whether it has kept up since.
};

} // namespace gr::kaisac
