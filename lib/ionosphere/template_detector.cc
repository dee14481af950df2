// SPDX-License-Identifier: GPL-3.0-or-later
#include "template_detector.h"

#include <numeric>

namespace gr::kaisac
{

double template_detector::high_pass(double tec_tecu)
{
    auto& s = d_state;
    s.last_out = d_config.high_pass_pole * (s.last_out + tec_tecu - s.last_in - s.slope_per_bin);
    s.last_in = tec_tecu;
    return s.last_out;
}

void template_detector::add_bin(double tec_tecu)
{
    auto& s = d_state;
    const double size = d_config.shape.size();
    if (s.settled) {
        s.window.erase(s.window.begin());
        s.window.push_back(high_pass(tec_tecu));
    } else {
        s.window.push_back(tec_tecu);
        if (s.window.size() < size)
            return;
        double mean = 0;
        for (size_t k = 0; k < size; k++) {
            mean += s.window[k] / size;
            s.slope_per_bin += s.window[k] * (k - (size - 1) / 2) * 12 / (size * (size * size - 1));
        }
        s.last_in = mean - s.slope_per_bin * (size + 1) / 2;
        for (auto& value : s.window)
            value = high_pass(value);
        s.settled = true;
    }
    s.z = std::inner_product(s.window.begin(), s.window.end(), d_config.shape.begin(), 0.0) /
          (d_config.noise_gain * std::sqrt(s.variance.value / d_config.epochs_per_bin));
}

void template_detector::process(epoch& now)
{
    auto& s = d_state;
    const bool usable = std::isfinite(now.dstec_variance_tecu2);
    if (!usable || now.arc != d_arc || now.trend != d_trend)
        s = {};
    d_arc = now.arc;
    d_trend = now.trend;
    if (usable) {
        s.bin.add(now.dstec_tecu - d_config.vtec0_tecu * now.mapping, INFINITY);
        s.variance.add(now.dstec_variance_tecu2,
                       d_config.epochs_per_bin * d_config.shape.size() / 2.0);
        if (s.bin.count == d_config.epochs_per_bin) {
            add_bin(s.bin.value);
            s.bin = {};
        }
    }
    now.z_norm = s.z;
    now.onset_age_s = now.epoch_s * d_config.epochs_per_bin * d_config.shape.size() / 2;
    latch.process(now);
}

} // namespace gr::kaisac
