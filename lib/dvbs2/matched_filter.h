// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac::dvbs2
{

//! A polyphase root-raised-cosine filter, which can be evaluated at any fractional sample position.
//! It reads at most 30 symbols to each side of that position.
class matched_filter
{
public:
    matched_filter(double samples_per_symbol, double rolloff);

    //! Computes `count` outputs at the sample positions `first`, `first + step`, and so on.
    void run(const sample* samples, double first, double step, int count, sample* out) const;

private:
    int d_phases, d_length;
    std::vector<float> d_taps; // The taps of each phase, each stored twice (for I and Q).
};

} // namespace gr::kaisac::dvbs2
