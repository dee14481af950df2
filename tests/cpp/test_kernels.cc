// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracker/median_power.h"
#include "tracker/mixer.h"
#include "tracker/windowed_fft.h"

#include <doctest/doctest.h>

#include <random>

using namespace gr::kaisac;

TEST_CASE("median_power returns the middle element of the sorted powers")
{
    std::mt19937 random(1);
    std::exponential_distribution<float> power;
    for (int trial = 0; trial < 600; trial++) {
        std::vector<float> powers(1 + trial / 2);
        // Odd trials have ties and zeros, and even trials span many decades.
        for (float& one : powers)
            one = trial % 2 ? std::floor(3 * power(random)) : std::pow(power(random), 9.f);
        const float found = median_power(powers.data(), powers.size());
        std::sort(powers.begin(), powers.end());
        CHECK(found == powers[powers.size() / 2]);
    }
}

TEST_CASE("a tone centred on a bin appears in that bin, and at half amplitude in both neighbours")
{
    for (const size_t size : {32, 2048, 16384, 262144}) {
        const size_t bin = size / 3;
        std::vector<sample> tone(size);
        for (size_t k = 0; k < size; k++)
            tone[k] = sample(turn(double(bin * k) / size));
        windowed_fft fft(size);
        fft.take(tone.data());
        const double height = std::sqrt(size / 1.5); // A Hann window's noise bandwidth is 1.5 bins.
        double worst = 0;
        for (size_t row = 0; row < fft.rows(); row++) {
            const sample* bins = fft.row(row);
            for (size_t k = 0; k < fft.columns(); k++) {
                const double apart = std::abs(double(row + k * fft.rows()) - bin);
                const double expected = apart == 0 ? 1 : apart == 1 ? 0.5 : 0;
                worst = std::max(worst, std::abs(std::abs(bins[k]) / height - expected));
            }
        }
        CHECK(worst < 1e-5);
    }
}

TEST_CASE("the mixer matches its formula, and gives identical sums for integers and floats")
{
    std::mt19937 random(2);
    const double cycles = 0.3, step = 0.0123;
    for (const size_t count : {1, 15, 16, 17, 1000, 1024}) {
        std::vector<short_sample> shorts(count);
        std::vector<sample> floats;
        phasor expected = 0;
        for (short_sample& one : shorts) {
            one = {int16_t(random()), int16_t(random())};
            expected += phasor(one.i, one.q) / 32768.0 * turn(-cycles - step * floats.size());
            floats.push_back(sample(one));
        }
        mixer down(1 << 14);
        const phasor sum = down.mix(floats.data(), count, cycles, step);
        CHECK(std::abs(sum - expected) < 1e-4);
        CHECK(down.mix(shorts.data(), count, cycles, step) == sum);
    }
}
