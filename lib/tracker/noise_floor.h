// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <array>

namespace gr::kaisac
{

//! A frame's spectrum on each side of a line, in groups of bins from the line outward.
//! NaN marks a group that must not be used.
using flanks = std::array<std::vector<double>, 2>;

/*!
 * The noise beside a line, in each frame.
 *
 * A slow mean of the spectrum shows where the noise is: outward from the line, the first place
 * where the spectrum stops falling, and all beyond that is as high. That leaves out the line's own
 * skirts, spurs, other carriers and a filter's stop band. Each frame's noise there goes through a
 * Kalman filter, which averages while nothing happens and follows at once when something does.
 */
class noise_floor
{
public:
    //! Each group is this wide and holds `dof` independent values.
    void lay_out(double group_hz, double dof);
    //! Forgets where the noise is.
    void forget_places();
    //! Forgets how strong it is.
    void reset(double guess);

    //! The line's power lies within `own_hz`. `line_change` is the logarithm of its change.
    void add(const flanks& frame, double own_hz, double line_change);
    double power() const { return d_power; }

private:
    struct ring {
        size_t first, end;
        double level, sigma;
    };
    struct plateau {
        size_t ring;
        bool flat; //!< or else the spectrum was still falling at its end
    };

    size_t first_free_group(double own_hz) const;
    std::vector<ring> rings(size_t side, size_t first) const;
    plateau find_plateau(const std::vector<ring>& outward) const;
    void choose_groups(double own_hz);
    void measure(const flanks& frame, double line_change);
    double slow_dof() const;

    double d_group_hz = 0, d_dof = 0;
    flanks d_slow;
    int64_t d_frames = 0;
    std::vector<std::pair<size_t, size_t>> d_chosen; // side and group
    std::vector<double> d_values;

    double d_power = 0;
    double d_variance = 1, d_mean_miss = 0, d_trend = 0; // as shares of the power
    int64_t d_steady_frames = 0;
};

} // namespace gr::kaisac
