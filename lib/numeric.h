// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <vector>

namespace gr::kaisac
{

using sample = std::complex<float>;
using phasor = std::complex<double>;

//! A complex sample of two 16-bit integers, which radios call sc16.
struct short_sample {
    static constexpr float full_scale = 32768;
    int16_t i, q;

    explicit operator sample() const { return {i / full_scale, q / full_scale}; }
};

constexpr size_t sample_bytes(bool is_short)
{
    return is_short ? sizeof(short_sample) : sizeof(sample);
}

constexpr double pi = 3.14159265358979323846;
constexpr double two_pi = 2 * pi;

constexpr double day_s = 86400;

constexpr double square(double x) { return x * x; }
inline double to_db(double power_ratio) { return 10 * std::log10(power_ratio); }
inline double from_db(double db) { return std::exp(db * 0.23025850929940457); }

//! Returns exp(2 pi j cycles). Whole cycles are removed first, so that large arguments stay
//! accurate.
inline phasor turn(double cycles) { return std::polar(1.0, two_pi * (cycles - std::rint(cycles))); }

inline double hann(size_t index, size_t size)
{
    return square(std::sin(pi * (index + 0.5) / size));
}

template <typename Iterator>
double median(Iterator first, Iterator last)
{
    thread_local std::vector<double> values;
    values.assign(first, last);
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

//! Returns the level that the mean of `count` exponential variables, each of mean 1, exceeds with a
//! probability of about exp(-exponent). The powers of noise bins have this distribution.
inline double mean_power_limit(double count, double exponent)
{
    const double spread = 1 / (9 * count);
    //! This is the Wilson-Hilferty approximation.
    return std::pow(1 - spread + std::sqrt(2 * exponent * spread), 3);
}

//! Converts `z`, a quantile of the normal distribution, to the same quantile of a heavy-tailed
//! distribution. Both are in standard deviations. A larger `tail` means heavier tails, and 0 leaves
//! `z` unchanged.
inline double heavy_tailed(double z, double tail)
{
    return tail > 0 ? std::sinh(tail * z) / tail : z;
}

//! A running mean. It is the arithmetic mean until `limit` values have been added. After that it is
//! an exponential mean with a time constant of `limit` values.
struct running_mean {
    double value = 0;
    double count = 0;

    void add(double x, double limit)
    {
        count = std::min(count + 1, std::max(limit, 1.0));
        value += (x - value) / count;
    }
};

} // namespace gr::kaisac
