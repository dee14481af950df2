// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <array>

namespace gr::kaisac
{

/*!
 * The Kalman filter for the model: slant TEC = mapping * (dvtec + vtec) + bias.
 *
 * The first four states are those of the paper that gr-kaisac implements: dVTEC, its rate, the bias
 * of the slant TEC, and the bias's drift. The fifth is the background's vertical TEC, which is
 * observable only while the mapping factor changes.
 */
struct tec_filter {
    enum state { dvtec, rate, bias, drift, vtec, states };
    using vector = std::array<double, states>;

    vector x{};
    std::array<vector, states> p{};

    //! Advances the state and its covariance. A second-order loop slowly moves any lasting dVTEC
    //! into the background, and `follow_rad_s` is that loop's natural frequency. With 0, the
    //! background is fixed, as in the paper.
    void predict(double step_s, double follow_rad_s, double mapping)
    {
        const double to_level = 2 * follow_rad_s * step_s, to_rate = square(follow_rad_s) * step_s;
        const auto advance = [&](double& d, double& r, double& b, double& s, double& v) {
            const double before = d;
            d += step_s * r - to_level * before;
            b += step_s * s;
            v += to_level * before;
            r -= to_rate * before;
            s += to_rate * mapping * before;
        };
        advance(x[dvtec], x[rate], x[bias], x[drift], x[vtec]);
        for (int k = 0; k < states; k++)
            advance(p[dvtec][k], p[rate][k], p[bias][k], p[drift][k], p[vtec][k]);
        for (auto& row : p)
            advance(row[dvtec], row[rate], row[bias], row[drift], row[vtec]);
    }

    static double observe(const vector& v, double mapping)
    {
        return mapping * (v[dvtec] + v[vtec]) + v[bias];
    }

    struct innovation {
        double value, variance;
    };

    innovation update(double slant_tecu, double variance, double mapping)
    {
        vector seen;
        for (int k = 0; k < states; k++)
            seen[k] = observe(p[k], mapping);
        const innovation result{slant_tecu - observe(x, mapping),
                                observe(seen, mapping) + variance};
        const double scale = 1 / result.variance;
        // One triangle is computed and mirrored, so that rounding cannot make the covariance
        // asymmetric.
#pragma GCC unroll 5
        for (int row = 0; row < states; row++) {
            x[row] += seen[row] * scale * result.value;
#pragma GCC unroll 5
            for (int column = row; column < states; column++)
                p[column][row] = p[row][column] -= seen[row] * scale * seen[column];
        }
        return result;
    }

    //! Sets one state to a new value and variance, uncorrelated with the other states.
    void reset_state(state which, double value, double variance)
    {
        for (int k = 0; k < states; k++)
            p[which][k] = p[k][which] = 0;
        x[which] = value;
        p[which][which] = variance;
    }
};

} // namespace gr::kaisac
