// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "clear_sky.h"
#include "fade_filter.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! Below this the tracker has no lock, and loggers write 0 for none.
constexpr double weakest_dbhz = 15;

struct fade_config {
    std::array<double, 2> clear_sky_dbhz; //!< NaN to learn it
    double clear_sky_range_m;             //!< NaN for the first that is seen
};

//! The fade now, half way to the horizon, and at it.
using fade_forecast = std::array<fade_belief, 3>;

//! Runs filters for rough, scintillating and smooth fades, and believes the best forecaster.
class fade_estimator
{
public:
    explicit fade_estimator(const fade_config& config);
    fade_forecast process(epoch& now, double horizon_s);

private:
    struct model {
        fade_filter filter;
        fade_filter::motion halfway, end;
        double misses = 0;
    };

    struct line_sky {
        double line;
        clear_sky sky;
    };

    double tone_fade_db(const epoch& now, size_t tone, double spreading_db);
    void forget_sky();
    void design(double epoch_s, double horizon_s);
    fade_belief measure(const epoch& now);
    void choose(double learning_rate);

    fade_config d_config;
    std::array<std::vector<line_sky>, 2> d_skies; // for each tone; the last is in use
    double d_range_m, d_satellite = 0, d_last_fade_db = 0;
    std::vector<model> d_models;
    size_t d_best = 0;
    double d_horizon_s = unknown, d_lag_s = 0, d_last_s = unknown, d_learned_s = 0;
};

} // namespace gr::kaisac
