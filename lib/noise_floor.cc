// SPDX-License-Identifier: GPL-3.0-or-later
#include "noise_floor.h"

namespace gr::kaisac
{

namespace
{
constexpr size_t frames_per_block = 10; // a block's estimate scatters by 8 %
constexpr double memory_blocks = 30;
constexpr size_t first_bin = 3;    // those below hold the tone's own fading
constexpr double spur_ratio = 2.3; // noise exceeds it in one bin of a thousand
constexpr double gain_step_ratio = 1.5;
} // namespace

noise_floor::noise_floor()
{
    // The in-phase component holds half of the noise.
    for (size_t k = 0; k < dumps_per_frame; k++)
        d_window[k] = hann(k, dumps_per_frame) * std::sqrt(2 / (0.375 * dumps_per_frame));
}

void noise_floor::reset(double noise_power)
{
    d_power = {noise_power, 1};
    d_sum = {};
    d_frames = 0;
}

void noise_floor::add(const std::array<double, dumps_per_frame>& residuals)
{
    for (size_t k = 0; k < dumps_per_frame; k++)
        d_spectrum.input()[k] = residuals[k] * d_window[k];
    const auto& power = d_spectrum.power();
    for (size_t k = first_bin; k < d_sum.size(); k++)
        d_sum[k] += power[k] / frames_per_block;
    if (++d_frames < frames_per_block)
        return;

    const double limit = spur_ratio * median(d_sum.begin() + first_bin, d_sum.end());
    running_mean block;
    for (size_t k = first_bin; k < d_sum.size(); k++)
        if (d_sum[k] <= limit)
            block.add(d_sum[k], INFINITY);
    if (block.value > gain_step_ratio * d_power.value ||
        block.value * gain_step_ratio < d_power.value)
        d_power.count = 0;
    d_power.add(block.value, memory_blocks);
    d_sum = {};
    d_frames = 0;
}

} // namespace gr::kaisac
