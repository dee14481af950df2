// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alarm_latch.h"
#include "numeric.h"

namespace gr::kaisac
{

struct template_config {
    int epochs_per_bin;
    //! The high-pass filter's pole. The filter takes one value per time bin, which is the mean of
    //! `epochs_per_bin` epochs.
    double high_pass_pole;
    std::vector<double> shape; //!< The template: zero mean, unit energy, oldest bin first.
    double noise_gain;         //!< The output's sigma when the noise in each bin has a sigma of 1.
    double vtec0_tecu;
};

/*!
 * The paper's detector: a first-order high-pass filter and one fixed template.
 *
 * The detector needs continuous phase, so it restarts with each arc. It then measures TEC's slope
 * over one template length, and subtracts that slope from its input. Otherwise the high-pass
 * filter's start-up transient would look like a flare.
 */
class template_detector
{
public:
    explicit template_detector(const template_config& config) : d_config(config) {}

    void process(epoch& now);

    alarm_latch latch;

private:
    void add_bin(double tec_tecu);
    double high_pass(double tec_tecu);

    template_config d_config;
    double d_arc = unknown, d_trend = 0;
    struct state {
        running_mean bin, variance;
        std::vector<double> window;
        bool settled = false;
        double slope_per_bin = 0, last_in = 0, last_out = 0, z = unknown;
    } d_state;
};

} // namespace gr::kaisac
