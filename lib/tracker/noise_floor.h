// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <array>

namespace gr::kaisac
{

//! A frame's spectrum below and above a signal, as the mean powers of groups of bins, ordered
//! outwards from the signal. NaN marks a group that must not be used.
using flanks = std::array<std::vector<double>, 2>;

/*!
 * Estimates the noise floor next to a signal in each frame.
 *
 * A long-term average of the spectrum is used to choose the bins that hold only noise. Going
 * outwards from the signal, the first such bin is where the spectrum levels off. All bins beyond it
 * that have the same level are chosen too. This excludes the signal's phase noise, spurs, other
 * carriers and a filter's stop band. The power in the chosen bins goes through a Kalman filter,
 * which averages while the noise is constant and follows a step at once.
 */
class noise_floor
{
public:
    //! Sets the width of a group of FFT bins, and the number of statistically independent values
    //! (`dof`) that one group averages.
    void lay_out(double group_hz, double dof);
    //! Discards the selection of noise-only FFT bins, for use when the signal has become wider.
    void forget_chosen_groups();
    //! Restarts the estimate of the noise power from `guess`.
    void reset(double guess);

    //! Adds one frame's spectrum. `own_hz` is the half-width of the signal. If the signal's power
    //! has jumped, `line_change` is ln(new power / old power), and otherwise it is 0. Such a jump
    //! may be a gain step, which would move the noise too.
    void add(const flanks& frame, double own_hz, double line_change);
    double power() const { return d_power; }

private:
    //! A frequency range on one side of the signal, from index `first` to `end` of the averaged
    //! spectrum. `level` is its median power, and `sigma` is that median's relative standard error.
    struct ring {
        size_t first, end;
        double level, sigma;
    };
    //! Where the spectrum levels off, going outwards from the signal. `ring` indexes the list of
    //! frequency ranges that rings() returns.
    struct plateau {
        size_t ring;
        bool flat; // False if the spectrum was still falling in the outermost range of bins.
    };

    size_t first_free_group(double own_hz) const;
    std::vector<ring> rings(size_t side, size_t first) const;
    plateau find_plateau(const std::vector<ring>& outward) const;
    void choose_groups(double own_hz);
    void measure(const flanks& frame, double line_change);
    double slow_dof() const;

    double d_group_hz = 0, d_dof = 0;
    flanks d_slow; // The long-term average of the spectrum.
    int64_t d_frames = 0;
    // The groups of bins that hold only noise. Each entry gives the side of the signal (0 for
    // below, 1 for above) and the group's index on that side.
    std::vector<std::pair<size_t, size_t>> d_chosen;
    std::vector<double> d_values;

    double d_power = 0;
    // The state of the Kalman filter: the variance of the estimate, the mean innovation, and the
    // noise power's change per frame. All are relative to `d_power`.
    double d_variance = 1, d_mean_innovation = 0, d_trend = 0;
    int64_t d_steady_frames = 0; // Frames since the last step in the noise or signal power.
};

} // namespace gr::kaisac
