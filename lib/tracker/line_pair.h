// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"

#include <array>
#include <optional>

namespace gr::kaisac
{

//! A tone's transmitted frequency, its nominal frequency in the baseband, and the sign of the
//! spectrum (-1 if inverted).
struct tone_place {
    double sky_hz, nominal_hz, sense;

    //! Returns the Doppler shift plus the clock error, as a fraction of the transmitted frequency.
    double shift(double freq_hz) const { return sense * (freq_hz - nominal_hz) / sky_hz; }
};

//! Tests whether two signals come from one satellite, in which case both are shifted by the same
//! fraction of their frequency.
struct line_pair {
    // Each tone's frequency offset should be proportional to its transmitted frequency. This is the
    // error allowed. It covers a radio's tuning resolution, which adds up to 12 Hz in each channel.
    static constexpr double tolerance_hz = 30;
    // The largest fraction by which a received frequency may differ from its nominal value. It
    // allows for both a cheap radio's clock error and the Doppler shift.
    static constexpr double largest_clock_error = 2e-4;

    std::array<tone_place, 2> tones;

    bool consistent(double first_hz, double second_hz) const
    {
        const double mismatch = tones[0].shift(first_hz) - tones[1].shift(second_hz);
        return std::abs(mismatch) * std::max(tones[0].sky_hz, tones[1].sky_hz) < tolerance_hz;
    }

    //! Returns whether two signals in the same input are too close together or too far apart to be
    //! the two tones.
    bool unrelated(double first_hz, double second_hz) const
    {
        const double error_hz = tones[0].shift(first_hz) * tones[0].sky_hz -
                                tones[1].shift(second_hz) * tones[1].sky_hz;
        const double apart_hz = std::abs(tones[0].sky_hz - tones[1].sky_hz);
        return std::abs(error_hz) > tolerance_hz + largest_clock_error * apart_hz;
    }

    //! Picks one signal from each list, such that both are offset from their nominal frequencies by
    //! the same fraction, as Doppler shift would cause. Returns their frequencies. If several pairs
    //! qualify, the pair whose weaker signal has the highest C/N0 is chosen.
    std::array<std::optional<double>, 2> best(const std::vector<line>& firsts,
                                              const std::vector<line>& seconds) const
    {
        const auto fit = [](const line& one) {
            return one.eligible && one.steady() && !one.at_center();
        };
        std::array<std::optional<double>, 2> found;
        double best_cn0_hz = 0;
        for (const auto& first : firsts) {
            for (const auto& second : seconds) {
                const double cn0_hz = std::min(first.cn0_hz, second.cn0_hz);
                if (cn0_hz > best_cn0_hz && fit(first) && fit(second) &&
                    consistent(first.freq_hz, second.freq_hz)) {
                    found = {first.freq_hz, second.freq_hz};
                    best_cn0_hz = cn0_hz;
                }
            }
        }
        return found;
    }
};

} // namespace gr::kaisac
