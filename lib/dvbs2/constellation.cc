// SPDX-License-Identifier: GPL-3.0-or-later
#include "constellation.h"

#include "rough_exp.h"
#include "vectorised.h"

#include <volk/volk.h>

#include <numeric>
#include <random>

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr float unlikely = -1e30f;
// `phase_information` simulates this many slots. Its result is then accurate to about 10 %, which
// is enough for the phase estimate.
constexpr int information_slots = 12;

float most(float a, float b) { return a > b ? a : b; }
} // namespace

constellation::constellation(const frame_format& format, stock_encoder& encoder)
    : d_bits(format.bits_per_symbol()), d_place_step(d_bits == 2 ? 2 : 1)
{
    std::vector<uint8_t> labels(1 << d_bits);
    std::iota(labels.begin(), labels.end(), 0);
    d_points = encoder.map(labels);
    float power = 0;
    for (const sample point : d_points)
        power += std::norm(point) / d_points.size();
    for (sample& point : d_points)
        point /= std::sqrt(power);

    // The bit interleaver has one column for each bit of a symbol. QPSK is not interleaved, and
    // 8PSK 3/5 reads the columns in reverse order.
    const bool backwards = format.name() == "8PSK 3/5";
    const int column_bits = d_bits == 2 ? 1 : format.coded_bits() / d_bits;
    for (int bit = 0; bit < d_bits; bit++)
        d_first_place[bit] = (backwards ? d_bits - 1 - bit : bit) * column_bits;
}

// Rotates and scales one slot of symbols into the output arrays `real` and `imag`. For symbol k,
// the log-likelihood of a constellation point x is then:
//     real[k] * Re(x) + imag[k] * Im(x) - |x|^2 / noise
inline void
constellation::load(const sample* symbols, sample turn, float noise, row& real, row& imag)
{
    real = imag = {};
    turn *= 2 / noise;
    for (int k = 0; k < slot_symbols; k++) {
        const sample turned = symbols[k] * turn;
        real.at[k] = turned.real();
        imag.at[k] = turned.imag();
    }
}

VECTORISED void constellation::demap(
    const sample* symbols, sample turn, float noise, int slot, soft_bit* codeword) const
{
    row real, imag, best[most_bits][2];
    load(symbols, turn, noise, real, imag);
    for (int bit = 0; bit < d_bits; bit++)
        for (row& side : best[bit])
            std::fill_n(side.at, lanes, unlikely);
    for (size_t label = 0; label < d_points.size(); label++) {
        const sample point = d_points[label];
        const float cost = std::norm(point) / noise;
        row likelihood;
        for (int k = 0; k < lanes; k++)
            likelihood.at[k] = real.at[k] * point.real() + imag.at[k] * point.imag() - cost;
        for (int bit = 0; bit < d_bits; bit++) {
            float* side = best[bit][label >> (d_bits - 1 - bit) & 1].at;
            for (int k = 0; k < lanes; k++)
                side[k] = most(side[k], likelihood.at[k]);
        }
    }
    for (int bit = 0; bit < d_bits; bit++) {
        soft_bit soft[lanes];
        for (int k = 0; k < lanes; k++) {
            const float odds = soft_steps * (best[bit][0].at[k] - best[bit][1].at[k]);
            soft[k] = -most(-most(odds, -surest_soft_bit), -surest_soft_bit);
        }
        soft_bit* out = codeword + d_first_place[bit] + slot * slot_symbols * d_place_step;
        for (int k = 0; k < slot_symbols; k++)
            out[k * d_place_step] = soft[k];
    }
}

std::pair<sample, float>
constellation::correlate(const sample* symbols, int slot, const bits& codeword) const
{
    uint8_t labels[slot_symbols] = {};
    for (int bit = 0; bit < d_bits; bit++) {
        const uint8_t* in = &codeword[d_first_place[bit] + slot * slot_symbols * d_place_step];
        for (int k = 0; k < slot_symbols; k++)
            labels[k] = 2 * labels[k] + in[k * d_place_step];
    }
    sample sent[slot_symbols], sum, power;
    for (int k = 0; k < slot_symbols; k++)
        sent[k] = d_points[labels[k]];
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, symbols, sent, slot_symbols);
    volk_32fc_x2_conjugate_dot_prod_32fc(&power, sent, sent, slot_symbols);
    return {sum, power.real()};
}

VECTORISED constellation::row
constellation::scores(const sample* symbols, sample turn, float noise) const
{
    row real, imag, best, likelihoods[1 << most_bits], weights{}, sums{};
    load(symbols, turn, noise, real, imag);
    std::fill_n(best.at, lanes, unlikely);
    for (size_t label = 0; label < d_points.size(); label++) {
        const sample point = d_points[label];
        const float cost = std::norm(point) / noise;
        for (int k = 0; k < lanes; k++) {
            likelihoods[label].at[k] = real.at[k] * point.real() + imag.at[k] * point.imag() - cost;
            best.at[k] = most(best.at[k], likelihoods[label].at[k]);
        }
    }
    for (size_t label = 0; label < d_points.size(); label++) {
        const sample point = d_points[label];
        for (int k = 0; k < lanes; k++) {
            const float weight = rough_exp(likelihoods[label].at[k] - best.at[k]);
            weights.at[k] += weight;
            sums.at[k] += weight * (imag.at[k] * point.real() - real.at[k] * point.imag());
        }
    }
    for (int k = 0; k < lanes; k++)
        sums.at[k] /= weights.at[k];
    return sums;
}

double constellation::phase_score(const sample* symbols, sample turn, float noise) const
{
    const row each = scores(symbols, turn, noise);
    return std::accumulate(each.at, each.at + slot_symbols, 0.0f);
}

// The Fisher information is the variance of `phase_score`. It is estimated here by simulation, with
// a fixed set of noise samples.
double constellation::phase_information(float noise) const
{
    static const auto unit_noise = [] {
        std::mt19937 random(1);
        std::normal_distribution<float> normal(0, std::sqrt(0.5));
        std::vector<sample> values(information_slots * slot_symbols);
        for (sample& value : values)
            value = {normal(random), normal(random)};
        return values;
    }();
    double sum = 0;
    for (size_t first = 0; first < unit_noise.size(); first += slot_symbols) {
        sample symbols[slot_symbols];
        for (size_t k = first; k < first + slot_symbols; k++)
            symbols[k - first] = d_points[k % d_points.size()] + std::sqrt(noise) * unit_noise[k];
        const row each = scores(symbols, 1, noise);
        sum += std::inner_product(each.at, each.at + slot_symbols, each.at, 0.0f);
    }
    return sum / information_slots;
}

int constellation::symmetry() const
{
    constexpr int outer_points[] = {4, 8, 12, 16};
    return outer_points[d_bits - 2];
}

double constellation::coherence(double size, double noise) const
{
    double outer = 0, nearest = INFINITY, all = 0, on_outer = 0;
    for (const sample point : d_points) {
        outer = std::max<double>(outer, std::abs(point));
        nearest = std::min(nearest, square(size - std::abs(point)));
    }
    for (const sample point : d_points) {
        const double ring = std::abs(point);
        const double chance = std::exp((nearest - square(size - ring)) / noise) / std::sqrt(ring);
        all += chance;
        on_outer += ring > 0.99 * outer ? chance : 0;
    }
    // For a symbol on the outer ring, the mean of cos(order * phase error) is I_order(x) / I_0(x),
    // where I is the modified Bessel function. The exponential approximates that ratio (Debye).
    const double x = 2 * size * outer / noise, order = symmetry();
    return on_outer / all * std::exp(std::hypot(order, x) - x - order * std::asinh(order / x));
}

} // namespace gr::kaisac::dvbs2
