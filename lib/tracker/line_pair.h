// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"

#include <array>
#include <optional>

namespace gr::kaisac
{

//! Where a tone belongs in the baseband.
struct tone_place {
    double sky_hz, nominal_hz, sense;

    //! Doppler and clock error, as a fraction of the sky frequency.
    double shift(double freq_hz) const { return sense * (freq_hz - nominal_hz) / sky_hz; }
};

//! Two lines that are shifted by the same fraction of their frequency come from one satellite.
struct line_pair {
    static constexpr double tolerance_hz = 30;          // tuning steps reach 12 Hz in each channel
    static constexpr double largest_clock_error = 2e-4; // a cheap radio's, with an orbit's Doppler

    std::array<tone_place, 2> tones;

    bool consistent(double first_hz, double second_hz) const
    {
        const double mismatch = tones[0].shift(first_hz) - tones[1].shift(second_hz);
        return std::abs(mismatch) * std::max(tones[0].sky_hz, tones[1].sky_hz) < tolerance_hz;
    }

    //! Whether two lines in one input are not as far apart as the tones are.
    bool unrelated(double first_hz, double second_hz) const
    {
        const double error_hz = tones[0].shift(first_hz) * tones[0].sky_hz -
                                tones[1].shift(second_hz) * tones[1].sky_hz;
        const double apart_hz = std::abs(tones[0].sky_hz - tones[1].sky_hz);
        return std::abs(error_hz) > tolerance_hz + largest_clock_error * apart_hz;
    }

    //! The frequencies of the consistent pair whose weaker line is the strongest.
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
