// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_recovery.h"

#include "vectorised.h"

#include <utility>

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr size_t reach_blocks = symbol_clock::reach_blocks;
constexpr int lanes = 8;

VECTORISED void mix_into(const sample* in, const sample* mixer, int count, sample* out)
{
    for (int k = 0; k < count; k++)
        out[k] = in[k] * mixer[k];
}

VECTORISED void rotate(sample* symbols, int count, double first_cycles, double step_cycles)
{
    sample turns[lanes];
    const phasor step = turn(step_cycles);
    phasor next = turn(first_cycles);
    for (sample& one : turns)
        one = std::exchange(next, next * step);
    const sample stride(turn(lanes * step_cycles));
    for (int k = 0; k < count; k += lanes) {
        for (int lane = 0; lane < lanes; lane++) {
            symbols[k + lane] *= turns[lane];
            turns[lane] *= stride;
        }
    }
}
} // namespace

symbol_recovery::symbol_recovery(double samples_per_symbol, double offset)
    : d_samples_per_symbol(samples_per_symbol), d_band(samples_per_symbol, offset),
      d_mixer(block_samples(), 1), d_mixed(block_samples())
{
}

const std::vector<sample>& symbol_recovery::add(const sample* block)
{
    const int size = block_samples();
    auto samples = block ? std::vector(block, block + size) : std::vector<sample>(size);
    auto spectrum = d_band.add(samples.data());
    d_waiting.push_back({std::move(samples), std::move(spectrum)});
    d_symbols.clear();
    if (d_waiting.size() <= reach_blocks)
        return d_symbols;

    mix(d_waiting.front().samples);
    const double symbols = size / d_samples_per_symbol;
    const double middle = d_nominal + (size - 1) / (2 * d_samples_per_symbol);
    const double ahead =
        d_clock.add(d_band.clock_line(d_waiting.front().spectrum) * sample(turn(-middle)));
    d_nominal = std::fmod(d_nominal + symbols, 1);
    d_waiting.pop_front();
    if (d_mixed_bins.size() > reach_blocks)
        filter(symbols + ahead - d_ahead);
    else
        d_next = std::ceil(ahead) - ahead;
    d_ahead = ahead;
    return d_symbols;
}

// The mixer's frequency is a whole number of bins, so its phase is 0 at the start of each block.
void symbol_recovery::mix(const std::vector<sample>& samples)
{
    const int size = samples.size();
    if (std::exchange(d_mixer_bin, d_band.centre()) != d_band.centre()) {
        const phasor step = turn(-double(d_mixer_bin) / size);
        phasor next = 1;
        for (sample& one : d_mixer)
            one = std::exchange(next, next * step);
    }
    if (d_mixed_first >= 2 * reach_blocks * size)
        d_mixed.erase(d_mixed.begin(), d_mixed.begin() + std::exchange(d_mixed_first, 0));
    d_mixed.resize(d_mixed.size() + size);
    mix_into(samples.data(), d_mixer.data(), size, &d_mixed[d_mixed.size() - size]);
    d_mixed_bins.push_back(d_mixer_bin);
}

// `symbols` is how far the symbol clock advances during this block.
void symbol_recovery::filter(double symbols)
{
    const int size = block_samples(), count = std::ceil(symbols - d_next);
    const double step = size / symbols;
    const auto& matched =
        d_filters.try_emplace(rolloff(), d_samples_per_symbol, rolloff()).first->second;
    d_centre = d_mixed_bins.front() * d_samples_per_symbol / size;
    d_first_sample = double(size) * d_filtered_blocks++ + d_next * step;
    d_symbols.resize(count + lanes);
    d_mixed_first += size;
    matched.run(&d_mixed[d_mixed_first], d_next * step, step, count, d_symbols.data());
    rotate(d_symbols.data(), count, d_carrier_cycles + d_centre * d_next, d_centre);
    d_symbols.resize(count);
    d_carrier_cycles = std::fmod(d_carrier_cycles + d_centre * symbols, 1);
    d_next += count - symbols;
    d_mixed_bins.pop_front();
}

} // namespace gr::kaisac::dvbs2
