// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_clock.h"

#include <volk/volk.h>

namespace gr::kaisac::dvbs2
{

namespace
{
// An error in the symbol rate makes the timing drift from block to block. `find_slope` tries drifts
// from -20 to +20 times this step, which is in symbol periods. A block holds 220 to 330 symbols, so
// even the longest block allows a rate error of about 500 ppm.
constexpr double slope_step = 1.0 / 128;
constexpr int search_blocks = 8;
constexpr float searches_kept = 8;
} // namespace

symbol_clock::symbol_clock() : d_weights(weights_for(0)) {}

symbol_clock::weights symbol_clock::weights_for(double slope)
{
    weights own;
    for (int k = 0; k < window; k++) {
        const double place = k + 0.5 - reach_blocks;
        own[k] = (1 - square(place / (reach_blocks + 1))) * turn(-slope * place);
    }
    return own;
}

sample symbol_clock::sum_with(const weights& own) const
{
    sample sum;
    volk_32fc_x2_dot_prod_32fc(&sum, d_lines.data(), own.data(), window);
    return sum;
}

void symbol_clock::find_slope()
{
    static const auto bank = [] {
        std::array<weights, slopes> all;
        for (int k = 0; k < slopes; k++)
            all[k] = weights_for((k - slopes / 2) * slope_step);
        return all;
    }();
    for (int k = 0; k < slopes; k++)
        d_scores[k] += (std::norm(sum_with(bank[k])) + 1e-20f - d_scores[k]) / searches_kept;
    const auto best = std::max_element(d_scores.begin() + 1, d_scores.end() - 1);
    if (const double curve = 2 * best[0] - best[-1] - best[1]; curve > 0) {
        const double between = std::clamp((best[1] - best[-1]) / (2 * curve), -1.0, 1.0);
        d_slope = (best - d_scores.begin() - slopes / 2 + between) * slope_step;
        d_weights = weights_for(d_slope);
    }
}

double symbol_clock::add(sample line)
{
    std::move(d_lines.begin() + 1, d_lines.end(), d_lines.begin());
    d_lines.back() = line;
    if (++d_blocks % search_blocks == 0)
        find_slope();
    d_ahead += d_slope;
    if (const sample sum = sum_with(d_weights); std::norm(sum) > 0)
        d_ahead += std::remainder(std::arg(sum) / two_pi - d_ahead, 1);
    return d_ahead;
}

} // namespace gr::kaisac::dvbs2
