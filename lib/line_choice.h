// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line_search.h"

#include <array>
#include <optional>

namespace gr::kaisac
{

//! One tone's side of a choice. Frequencies are in the baseband.
struct tone_view {
    std::vector<line> lines;
    std::optional<double> followed_hz;
    double sky_hz, nominal_hz, sense;

    //! Doppler and clock error, as a fraction of the sky frequency.
    double shift(double freq_hz) const { return sense * (freq_hz - nominal_hz) / sky_hz; }
};

/*!
 * Tells beacons from spurs.
 *
 * Two lines shifted by the same fraction of their frequency come from one satellite, and beat
 * any stronger line. Without such a pair each tone takes its strongest line, unless that is the
 * radio's own leak at 0 Hz or stood beside the beacon when it was last found.
 */
class line_choice
{
public:
    explicit line_choice(bool shared_input) : d_shared_input(shared_input) {}

    //! Whether two lines in one input are followed that are not as far apart as the tones are.
    bool unrelated(const std::vector<tone_view>& views) const;

    //! For each tone, the line to follow from now on if that changes.
    std::array<std::optional<line>, 2> choose(const std::vector<tone_view>& views);

    //! Whether the followed lines are a pair from one satellite.
    static bool paired(const std::vector<tone_view>& views);

    //! Notes the level of a followed tone. A newcomer must clearly beat its best to replace it.
    void note_level(size_t tone, double cn0_hz);

private:
    std::array<std::optional<line>, 2> best_pair(const std::vector<tone_view>& views) const;
    std::optional<line> best_alone(const std::vector<tone_view>& views, size_t tone) const;

    bool d_shared_input;
    std::array<std::vector<double>, 2> d_spurs_hz;
    std::array<double, 2> d_best_cn0_hz{};
};

} // namespace gr::kaisac
