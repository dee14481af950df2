// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseline.h"
#include "fade_forecaster.h"
#include "link_offset.h"

#include <optional>

namespace gr::kaisac
{

struct link_config {
    double esn0_db;      //!< losses count from it
    double dead_loss_db; //!< with which no rung works
    double allowed_error_share;
};

//! What a modem said in one epoch.
struct modem_report {
    double count; //!< of the reports that this stands for; 0 for none
    double locked, esn0_db;
    double age_s; //!< NaN if it does not say when it was measured
    double frames, frame_errors;
    double threshold_db; //!< of the rung that those frames had; NaN if it does not say
};

//! The link's loss as the beacon and the ionosphere give it.
struct modelled_loss {
    fade_forecast assumed; //!< if the link is as the user says
    fade_forecast
        changes; //!< with an unknown offset, but true to every change; NaN without a level
};

/*!
 * One estimate of the link from the beacon and the modem's reports, or from either alone.
 *
 * The beacon gives the changes and the reports give the offset. Without a beacon the reports are
 * forecast as a beacon's level would be.
 */
class link_estimator
{
public:
    explicit link_estimator(const link_config& config);

    //! Returns the loss that a rung must cover, and fills in the epoch's link fields.
    fade_forecast
    process(epoch& now, const modem_report& report, const modelled_loss& model, double horizon_s);

    //! How much weaker than assumed the link has been found, and the margin that frames have asked.
    std::array<double, 2> memory() const { return {d_weaker_db, d_margin_db}; }
    //! Starts from an earlier run's. A link that was stronger must show that again.
    void recall(const std::array<double, 2>& known);

private:
    struct moment {
        double time_s;
        fade_belief loss;
    };

    void remember(double time_s, const fade_belief& loss);
    fade_belief beacon_at(double time_s, bool timed) const;
    bool fresh(double time_s) const;
    bool frozen(double esn0_db, double beacon_db);
    std::optional<double> screen(double miss_db, double sigma_db);
    void take(double time_s, const modem_report& report, double ahead_s);
    fade_forecast with_beacon(double time_s, const modelled_loss& model) const;

    link_config d_config;
    std::deque<moment> d_beacon;
    fade_forecaster d_alone;
    highest_level d_clear;
    link_offset d_offset;
    frame_margin d_frame_margin;

    double d_heard_s = unknown, d_taken_s = unknown, d_unlocked_s = -INFINITY;
    std::deque<double> d_steps_s;
    double d_step_s = 0, d_clear_loss_db = 0;
    double d_backed_db = INFINITY; // the loss at the last report that was believed
    running_mean d_slow_beacon_db;
    double d_assumed_offset_db = 0;
    double d_weaker_db = 0, d_margin_db = 0;
    bool d_had_beacon = false;

    double d_last_esn0_db = unknown, d_frozen_beacon_db = unknown;
    int64_t d_repeats = 0, d_changes = 0;
    std::vector<double> d_odd_misses_db; // of the latest reports, if they lie far off on one side
    double d_odd_loss_db = unknown;      // of a low one that waits to be borne out
};

} // namespace gr::kaisac
