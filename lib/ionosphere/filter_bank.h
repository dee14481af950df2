// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tec_filter.h"

namespace gr::kaisac
{

/*!
 * An interacting multiple model (IMM) estimator. It runs copies of one Kalman filter with different
 * process noise, and weights each by how well it predicts TEC. With one model, it is a plain Kalman
 * filter.
 */
class filter_bank
{
public:
    struct model {
        tec_filter filter;
        double rate_noise_tecu2_s3;
        double weight;
        // The sum of the normalised innovations squared, and the product of the innovation
        // variances, since the weights were last updated.
        double nis_sum = 0, variance_product = 1;
    };

    //! `switch_rates_hz[from][to]` is the rate of transitions from one model to another.
    filter_bank(const std::vector<double>& rate_noise_tecu2_s3,
                std::vector<std::vector<double>> switch_rates_hz,
                const std::vector<double>& weights);

    //! Updates every model, and returns the normalised innovation squared of their mixture.
    double update(double slant_tecu, double variance, double mapping, double step_s);

    //! Moves the models' probabilities towards the distribution `weights`, by the fraction `share`.
    //! This lets the caller favour the fast-changing models when it expects a flare.
    void expect(const std::vector<double>& weights, double share);

    double mean(tec_filter::state which) const;
    double covariance(tec_filter::state a, tec_filter::state b) const;
    //! Returns the weighted geometric mean of the models' process noise. Forecasts use it as the
    //! most likely process noise for the next minute.
    double typical_rate_noise_tecu2_s3() const { return d_typical_noise; }

    std::vector<model> models;

private:
    void weigh();
    template <typename Chance>
    void mix(Chance chance);

    std::vector<std::vector<double>> d_switch_rates_hz;
    std::vector<model> d_mixed;
    std::vector<double> d_log_noise;
    double d_unweighed_s = 0; // The time since the weights were last updated.
    double d_typical_noise = 0;
    int d_unweighed_epochs = 0;
};

} // namespace gr::kaisac
