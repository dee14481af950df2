// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter_bank.h"

namespace gr::kaisac
{

namespace
{
// The models are weighted and mixed only about once a second. Mixing costs more than filtering, and
// the ionosphere does not change faster than that.
constexpr double weighing_s = 0.999;
// The largest number of epochs between updates of the models' weights. Between updates, each model
// multiplies its innovation variances together, and a longer product could overflow or underflow.
constexpr int most_unweighed_epochs = 20;
// No model's weight falls below this, so that every model can regain weight later.
constexpr double least_weight = 1e-12;
} // namespace

filter_bank::filter_bank(const std::vector<double>& rate_noise_tecu2_s3,
                         std::vector<std::vector<double>> switch_rates_hz,
                         const std::vector<double>& weights)
    : d_switch_rates_hz(std::move(switch_rates_hz))
{
    for (size_t k = 0; k < weights.size(); k++) {
        models.push_back({{}, rate_noise_tecu2_s3.at(k), weights[k]});
        d_log_noise.push_back(std::log(rate_noise_tecu2_s3[k]));
    }
    mix([](size_t from, size_t to) { return double(from == to); });
}

double filter_bank::mean(tec_filter::state which) const
{
    double sum = 0;
    for (const auto& one : models)
        sum += one.weight * one.filter.x[which];
    return sum;
}

double filter_bank::covariance(tec_filter::state a, tec_filter::state b) const
{
    const double mean_a = mean(a), mean_b = mean(b);
    double sum = 0;
    for (const auto& [filter, noise, weight, nis_sum, variances] : models)
        sum += weight * (filter.p[a][b] + (filter.x[a] - mean_a) * (filter.x[b] - mean_b));
    return sum;
}

double filter_bank::update(double slant_tecu, double variance, double mapping, double step_s)
{
    double mean_innovation = 0, mean_square = 0;
    for (auto& one : models) {
        const auto [innovation, innovation_variance] =
            one.filter.update(slant_tecu, variance, mapping);
        one.nis_sum += square(innovation) / innovation_variance;
        one.variance_product *= innovation_variance;
        mean_innovation += one.weight * innovation;
        mean_square += one.weight * (innovation_variance + square(innovation));
    }
    d_unweighed_s += step_s;
    if (models.size() > 1 &&
        (++d_unweighed_epochs == most_unweighed_epochs || d_unweighed_s >= weighing_s))
        weigh();
    return square(mean_innovation) / (mean_square - square(mean_innovation));
}

void filter_bank::weigh()
{
    double least_nis_sum = INFINITY, total = 0;
    for (const auto& one : models)
        least_nis_sum = std::min(least_nis_sum, one.nis_sum);
    for (auto& one : models)
        total += one.weight *=
            std::exp((least_nis_sum - one.nis_sum) / 2) / std::sqrt(one.variance_product);
    for (auto& one : models)
        one.weight = std::max(one.weight / total, least_weight);

    mix([&](size_t from, size_t to) {
        double leaving_hz = 0;
        for (const double rate_hz : d_switch_rates_hz[from])
            leaving_hz += rate_hz;
        const double stay = 1 / (1 + leaving_hz * d_unweighed_s);
        return from == to ? stay : stay * d_switch_rates_hz[from][to] * d_unweighed_s;
    });
    d_unweighed_s = d_unweighed_epochs = 0;
}

void filter_bank::expect(const std::vector<double>& weights, double share)
{
    mix([&](size_t from, size_t to) {
        return (1 - share) * (from == to) + share * weights.at(to);
    });
}

template <typename Chance>
void filter_bank::mix(Chance chance)
{
    constexpr int states = tec_filter::states;
    d_mixed.clear();
    double log_noise = 0;
    for (size_t to = 0; to < models.size(); to++) {
        // To avoid rounding errors, the sums are taken relative to this model's own state. The
        // state can be huge compared with the differences between models.
        const tec_filter::vector& origin = models[to].filter.x;
        model mixed{{}, models[to].rate_noise_tecu2_s3, 0};
        auto& [x, p] = mixed.filter;
        for (size_t from = 0; from < models.size(); from++) {
            const double share = models[from].weight * chance(from, to);
            if (share == 0)
                continue;
            const tec_filter& source = models[from].filter;
            tec_filter::vector apart;
            for (int k = 0; k < states; k++)
                x[k] += share * (apart[k] = source.x[k] - origin[k]);
            for (int row = 0; row < states; row++)
                for (int column = 0; column < states; column++)
                    p[row][column] += share * (source.p[row][column] + apart[row] * apart[column]);
            mixed.weight += share;
        }
        const double scale = 1 / mixed.weight;
        for (int row = 0; row < states; row++)
            for (int column = 0; column < states; column++)
                p[row][column] = scale * (p[row][column] - scale * x[row] * x[column]);
        for (int k = 0; k < states; k++)
            x[k] = origin[k] + scale * x[k];
        log_noise += mixed.weight * d_log_noise[to];
        d_mixed.push_back(mixed);
    }
    models.swap(d_mixed);
    d_typical_noise = std::exp(log_noise);
}

} // namespace gr::kaisac
