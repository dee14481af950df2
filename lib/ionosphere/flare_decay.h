// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

/*!
 * Improves the measured dVTEC with a model in which a flare decays exponentially.
 *
 * dVTEC is the vertical TEC minus its quiet background. The background cannot be measured during a
 * flare, so it is extrapolated. In a quiet ionosphere, the extrapolation stays accurate for an
 * hour, and the model has no effect. In a disturbed ionosphere, the extrapolation's error soon
 * exceeds what remains of the flare, so the model dominates.
 */
class flare_decay
{
public:
    struct estimate {
        double dvtec_tecu, variance_tecu2;
    };

    //! Returns a weighted mean of the measured dVTEC and the value that an exponential decay
    //! predicts. The argument `held` gives the measured dVTEC and its variance.
    estimate weigh(double time_s, const estimate& held)
    {
        if (const double bound_tecu = held.dvtec_tecu - 2 * std::sqrt(held.variance_tecu2);
            bound_tecu > d_peak_bound_tecu) {
            d_peak_bound_tecu = bound_tecu;
            d_peak_tecu = held.dvtec_tecu;
            d_peak_s = time_s;
        }
        // The loop tries several decay time constants. `left` is the fraction of the peak that
        // would remain by now under the one being tried. Squaring `left` halves the time constant.
        double left = std::exp((d_peak_s - time_s) / longest_decay_s);
        double total = 0, mean = 0, mean_square = 0, least_cost = INFINITY;
        estimate each[decays];
        double costs[decays];
        for (int k = 0; k < decays; k++, left *= left) {
            const double expected = d_peak_tecu * left;
            const double spread = square(shape_error * expected) + square(least_error_tecu);
            const double sum = spread + held.variance_tecu2,
                         innovation = held.dvtec_tecu - expected;
            each[k] = {expected + innovation * spread / sum, spread * held.variance_tecu2 / sum};
            costs[k] = square(innovation) / sum + std::log(sum / square(shares[k]));
            least_cost = std::min(least_cost, costs[k]);
        }
        for (int k = 0; k < decays; k++) {
            const double weight = std::exp((least_cost - costs[k]) / 2);
            total += weight;
            mean += weight * each[k].dvtec_tecu;
            mean_square += weight * (square(each[k].dvtec_tecu) + each[k].variance_tecu2);
        }
        return {mean / total, std::max(mean_square / total - square(mean / total), 0.0)};
    }

private:
    // The number of decay time constants that are tried: 80, 40, 20, 10 and 5 minutes.
    static constexpr int decays = 5;
    static constexpr double longest_decay_s = 4800;
    // The prior probability of each time constant.
    static constexpr double shares[decays] = {0.02, 0.15, 0.38, 0.35, 0.1};
    // A real flare decays only roughly exponentially. `shape_error` is the model's relative error,
    // and `least_error_tecu` is its absolute error.
    static constexpr double shape_error = 0.35, least_error_tecu = 0.1;

    // The flare's peak is taken to be the epoch at which dVTEC minus two sigmas was highest.
    // `d_peak_bound_tecu` is that difference, and the other two are the epoch's dVTEC and time.
    double d_peak_bound_tecu = -INFINITY, d_peak_tecu = 0, d_peak_s = 0;
};

} // namespace gr::kaisac
