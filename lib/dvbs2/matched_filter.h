// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac::dvbs2
{

//! A root-raised-cosine filter whose output can be had at any instant. It reaches 30 symbols at
//! most.
class matched_filter
{
public:
    matched_filter(double samples_per_symbol, double rolloff);

    //! Gives `count` outputs `step` apart, the first of them `first` samples after `samples`.
    void run(const sample* samples, double first, double step, int count, sample* out) const;

private:
    int d_phases, d_length;
    std::vector<float> d_taps; // for each phase, each tap twice
};

} // namespace gr::kaisac::dvbs2
