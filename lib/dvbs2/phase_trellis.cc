// SPDX-License-Identifier: GPL-3.0-or-later
#include "phase_trellis.h"

#include "rough_exp.h"
#include "vectorised.h"

#include <array>

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr int phases = 128, sizes = 32;
// The largest symbol magnitude that `likelihood_table` covers, for symbols with a mean power of 1.
constexpr float largest_size = 2.4;
// The phase noise levels that are tried, as rms steps per symbol.
constexpr double walks_deg[] = {0.25, 0.5, 1, 2, 4};
// The values in `walks_deg` are tried in rising order. The next value is accepted only if it
// improves the frame's log-likelihood by at least this much.
constexpr double least_gain = 5;
// This probability is added to every phase at each step, so that no phase is ever ruled out.
constexpr float jump_chance = 1e-7;
constexpr int lanes = 16;

using row = std::array<float, phases>;
// A row stored twice, so that any cyclic shift of it is contiguous.
using double_row = std::array<float, 2 * phases>;
using likelihood_table = std::array<double_row, sizes>;

//! Returns a table of a symbol's log-likelihood. It is indexed by the symbol's magnitude, and by
//! the carrier phase minus the symbol's angle.
likelihood_table table_for(const std::vector<sample>& points, float noise)
{
    likelihood_table table;
    std::vector<float> each(points.size());
    for (int phase = 0; phase < phases; phase++) {
        const sample direction(turn(-double(phase) / phases));
        for (int size = 0; size < sizes; size++) {
            const sample symbol = direction * ((size + 0.5f) * largest_size / sizes);
            for (size_t k = 0; k < points.size(); k++)
                each[k] = -std::norm(symbol - points[k]) / noise;
            const float best = *std::max_element(each.begin(), each.end());
            float sum = 0;
            for (const float one : each)
                sum += std::exp(std::max(one - best, -20.0f));
            table[size][phase] = table[size][phase + phases] = best + std::log(sum);
        }
    }
    return table;
}

VECTORISED row step_likelihood(const likelihood_table& table,
                               const float* sizes_of,
                               const float* turns)
{
    row sum{};
    for (int k = 0; k < phase_path::step_symbols; k++) {
        const int size = std::min<float>(sizes_of[k] * (sizes / largest_size), sizes - 1);
        const float* own = &table[size][-int(phases * (turns[k] + 1) + 0.5f) & (phases - 1)];
        for (int phase = 0; phase < phases; phase++)
            sum[phase] += own[phase];
    }
    const float best = *std::max_element(sum.begin(), sum.end());
    for (float& one : sum)
        one = rough_exp(one - best);
    return sum;
}

std::vector<row>
likelihoods_of(const frame_symbols& frame, const std::vector<sample>& points, float noise)
{
    const likelihood_table of_data = table_for(points, noise), of_known = table_for({1}, noise);
    std::vector<row> steps;
    for (const auto& one : frame.segments) {
        float sizes_of[slot_symbols], turns[slot_symbols];
        for (int k = 0; k < one.count; k++) {
            const sample symbol = frame.symbols[one.first + k] / float(frame.amplitude);
            sizes_of[k] = std::sqrt(std::norm(symbol));
            turns[k] = std::arg(symbol) / float(two_pi);
        }
        for (int k = 0; k < one.count; k += phase_path::step_symbols)
            steps.push_back(
                step_likelihood(one.slot < 0 ? of_known : of_data, sizes_of + k, turns + k));
    }
    return steps;
}

//! Returns the probabilities that the phase moves by 0, 1, 2, ... grid points in one step.
std::vector<float> moves_for(double walk_deg)
{
    // The distribution is built by smoothing an impulse until it has the wanted variance. Sampling
    // a Gaussian would give the wrong variance when the Gaussian is narrower than the grid spacing.
    const double variance = phase_path::step_symbols * square(walk_deg * phases / 360);
    const int passes = std::ceil(3 * variance), reach = std::ceil(3.5 * std::sqrt(variance));
    const float side = variance / passes / 2;
    std::vector<float> moves(passes + reach + 2);
    moves[0] = 1;
    for (int pass = 0; pass < passes; pass++) {
        const auto before = moves;
        for (int k = 0; k <= passes; k++)
            moves[k] += side * (before[std::abs(k - 1)] - 2 * before[k] + before[k + 1]);
    }
    moves.resize(reach + 1);
    float total = -moves[0];
    for (const float one : moves)
        total += 2 * one;
    for (float& one : moves)
        one /= total;
    return moves;
}

//! Advances the trellis by one step: weights the phase probabilities by the symbols' likelihood,
//! and then spreads them by the random walk. Returns the total likelihood of the step.
VECTORISED float advance(row& chances, const row& likelihood, const std::vector<float>& moves)
{
    float ring[3 * phases], sums[lanes] = {}, total = 0;
    for (int k = 0; k < phases; k++)
        ring[k] = ring[k + phases] = ring[k + 2 * phases] = chances[k] * likelihood[k];
    for (int k = 0; k < phases; k += lanes)
        for (int lane = 0; lane < lanes; lane++)
            sums[lane] += ring[k + lane];
    for (const float one : sums)
        total += one;
    row moved;
    for (int k = 0; k < phases; k++)
        moved[k] = moves[0] * ring[k];
    for (int move = 1; move < int(moves.size()); move++)
        for (int k = 0; k < phases; k++)
            moved[k] += moves[move] * (ring[phases + k - move] + ring[phases + k + move]);
    for (int k = 0; k < phases; k++)
        chances[k] = moved[k] * (1 / total) + jump_chance;
    return total;
}

row uniform()
{
    row chances;
    chances.fill(1.0f / phases);
    return chances;
}

double likeliest_walk_deg(const std::vector<row>& steps)
{
    double best_deg = 0, best = -INFINITY;
    for (const double walk_deg : walks_deg) {
        const auto moves = moves_for(walk_deg);
        row chances = uniform();
        double log_likelihood = 0;
        for (const row& step : steps)
            log_likelihood += std::log(advance(chances, step, moves));
        if (log_likelihood < best + least_gain)
            break;
        best = log_likelihood;
        best_deg = walk_deg;
    }
    return best_deg;
}
} // namespace

phase_path trace_phase(const frame_symbols& frame, const std::vector<sample>& points, float noise)
{
    const std::vector<row> steps = likelihoods_of(frame, points, noise);
    const double walk_deg = likeliest_walk_deg(steps);
    const auto moves = moves_for(walk_deg);

    std::vector<row> from_later(steps.size());
    row chances = uniform();
    for (size_t step = steps.size(); step-- > 0;) {
        from_later[step] = chances;
        advance(chances, steps[step], moves);
    }

    sample directions[phases];
    for (int phase = 0; phase < phases; phase++)
        directions[phase] = turn(double(phase) / phases);
    phase_path path{{}, square(walk_deg * pi / 180)};
    chances = uniform();
    double phase_rad = 0;
    for (size_t step = 0; step < steps.size(); step++) {
        sample mean;
        for (int k = 0; k < phases; k++)
            mean += directions[k] * (chances[k] * steps[step][k] * from_later[step][k]);
        phase_rad += std::remainder(std::arg(mean) - phase_rad, two_pi);
        path.phases_rad.push_back(phase_rad);
        advance(chances, steps[step], moves);
    }
    return path;
}

} // namespace gr::kaisac::dvbs2
