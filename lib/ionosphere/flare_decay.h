// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

/*!
 * Combines the estimate with a prior in which a flare decays exponentially.
 *
 * Under a still sky the held background is good for an hour, and this changes nothing. Under a
 * restless one it soon drifts by more than the flare has left.
 */
class flare_decay
{
public:
    struct belief {
        double dvtec_tecu, variance_tecu2;
    };

    //! Takes dVTEC against the held background, and the variance of that background.
    belief weigh(double time_s, const belief& held)
    {
        if (const double surely = held.dvtec_tecu - 2 * std::sqrt(held.variance_tecu2);
            surely > d_surely_tecu) {
            d_surely_tecu = surely;
            d_peak_tecu = held.dvtec_tecu;
            d_peak_s = time_s;
        }
        // Each time constant is half the one before, so its remainder is the square.
        double left = std::exp((d_peak_s - time_s) / longest_decay_s);
        double total = 0, mean = 0, mean_square = 0, likeliest = INFINITY;
        belief each[decays];
        double misses[decays];
        for (int k = 0; k < decays; k++, left *= left) {
            const double expected = d_peak_tecu * left;
            const double spread = square(shape_error * expected) + square(least_error_tecu);
            const double sum = spread + held.variance_tecu2, miss = held.dvtec_tecu - expected;
            each[k] = {expected + miss * spread / sum, spread * held.variance_tecu2 / sum};
            misses[k] = square(miss) / sum + std::log(sum / square(shares[k]));
            likeliest = std::min(likeliest, misses[k]);
        }
        for (int k = 0; k < decays; k++) {
            const double weight = std::exp((likeliest - misses[k]) / 2);
            total += weight;
            mean += weight * each[k].dvtec_tecu;
            mean_square += weight * (square(each[k].dvtec_tecu) + each[k].variance_tecu2);
        }
        return {mean / total, std::max(mean_square / total - square(mean / total), 0.0)};
    }

private:
    static constexpr int decays = 5; // time constants that halve from 80 minutes to 5
    static constexpr double longest_decay_s = 4800;
    static constexpr double shares[decays] = {0.02, 0.15, 0.38, 0.35, 0.1};
    // A real flare's fall is only roughly exponential.
    static constexpr double shape_error = 0.35, least_error_tecu = 0.1;

    double d_surely_tecu = -INFINITY, d_peak_tecu = 0, d_peak_s = 0;
};

} // namespace gr::kaisac
