// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/input_check.h"
#include "link/reading_interval.h"

#include <doctest/doctest.h>

#include <functional>
#include <random>

using namespace gr::kaisac;
using doctest::Approx;

namespace
{
//! An input whose clear sky is 0 dB.
struct input {
    double noise_db = 0.1, digit_db = 0.01, step_s = 1;
    std::mt19937 random{1};
    input_check check{baseline(0)};
    checked_reading last{};
    double time_s = 0;

    input_health exactly(double level_db)
    {
        last = check.add(
            {time_s += step_s, level_db, step_s, square(noise_db), input_health::none, true});
        return last.health;
    }
    double noisy(double level_db)
    {
        return digit_db *
               std::round((level_db + std::normal_distribution(0.0, noise_db)(random)) / digit_db);
    }
    //! Returns how many of the readings were not usable.
    int read(int count, const std::function<double(int)>& level_db)
    {
        int unusable = 0;
        for (int k = 0; k < count; k++)
            unusable += !usable(exactly(noisy(level_db(k))));
        return unusable;
    }
    int read(int count, double level_db)
    {
        return read(count, [=](int) { return level_db; });
    }
};
} // namespace

TEST_CASE("noise of any size and rounding is never frozen and makes no step")
{
    for (const double noise_db : {0.03, 0.1, 0.3, 1.0}) {
        for (const double digit_db : {1e-6, 0.01, 0.1, 1.0}) {
            input one{noise_db, digit_db};
            CHECK(one.read(20000, 0.037) == 0);
            CHECK(one.check.steps().total_db() == 0);
        }
    }
}

TEST_CASE("a value that hangs is frozen, stays so while its last digit flickers, and thaws")
{
    for (const int flicker : {0, 1, 2}) {
        input one{0.25, 0.1};
        one.read(600, 0);
        for (int hang = 0; hang < 5; hang++) {
            for (int k = 0; k < 60; k++)
                one.exactly(0.1 * (one.random() % (flicker + 1)));
            for (int k = 0; k < 500; k++)
                REQUIRE(one.exactly(0.1 * (one.random() % 2)) == input_health::frozen);
            CHECK(one.read(100, 0) < 10);
        }
    }
}

TEST_CASE("a hang with a flickering last digit is found in an input that is usually clipped")
{
    input one{0.4, 0.1};
    for (int k = 0; k < 2000; k++)
        one.exactly(std::min(one.noisy(0.3), 0.0));
    for (int k = 0; k < 90; k++)
        one.exactly(-0.5 + 0.1 * (one.random() % 2));
    CHECK(one.last.health == input_health::frozen);
}

TEST_CASE("readings that pile up at the highest value are a ceiling")
{
    input one{0.2, 0.1};
    for (int k = 0; k < 600; k++)
        one.exactly(std::min(one.noisy(0), 0.0));
    for (int k = 0; k < 5000; k++)
        REQUIRE(one.exactly(0) == input_health::ceiling);
}

TEST_CASE("a floor is found within a minute, and its power is then taken from the level")
{
    input one;
    const auto read_db = [](double signal_db) { return to_db((from_db(signal_db) + 0.1) / 1.1); };
    one.read(200, 0);
    CHECK(one.read(30, [&](int k) { return read_db(-k); }) == 0);
    one.read(60, read_db(-40));
    CHECK(one.read(100, read_db(-40)) == 100);
    one.read(180, [&](int k) { return read_db(-24 + k / 10.0); });
    one.exactly(read_db(-6));
    CHECK(one.last.level_db == Approx(-6).epsilon(0.02));
    one.read(60, [&](int k) { return read_db(-6 + k / 10.0); });
    one.exactly(0);
    CHECK(std::abs(one.last.level_db) < one.noise_db);
}

TEST_CASE("a jump upward is a step unless it undoes a loss, and a jump back ends it")
{
    input one{0.03};
    const auto believed_db = [&](double level_db) {
        one.read(20, level_db);
        return std::round(one.last.level_db);
    };
    CHECK(believed_db(0) == 0);
    CHECK(believed_db(6) == 0);
    CHECK(believed_db(3) == -3); // not the step's size, so a loss
    CHECK(believed_db(6) == 0);
    CHECK(believed_db(0) == 0);
    CHECK(believed_db(-4) == -4);
    CHECK(believed_db(5) == 0);
    CHECK(one.check.steps().total_db() == Approx(5).epsilon(0.03));
}

TEST_CASE("spikes and glitches leave nothing")
{
    input one;
    one.read(100, 0);
    for (const double decay : {0.0, 0.3, 0.5, 0.8}) {
        for (const double size_db : {2.5, 20.0}) {
            one.read(200, [&](int k) { return size_db * std::pow(decay, k); });
            CHECK(one.check.steps().total_db() == 0);
        }
    }
}

TEST_CASE("a dip that ends at once leaves nothing")
{
    input one{0.1, 0.01, 0.1};
    one.read(200, 0);
    one.read(10, [](int k) { return -0.3 * k; });
    one.read(10, 0);
    CHECK(one.check.steps().total_db() == 0);
}

TEST_CASE("a slow loss that ends at once is believed once the level has rested at the clear sky")
{
    input one;
    one.read(100, 0);
    one.read(400, [](int k) { return -k / 100.0; });
    one.read(200, 0);
    CHECK(one.last.level_db < -3.5);
    one.read(200, 0);
    CHECK(one.last.level_db > -0.5);
}

TEST_CASE("a step of gain has the same size at any rate and behind any filter")
{
    for (const double step_s : {0.02, 0.1, 1.0}) {
        for (const double filter_s : {1e-3, 0.5, 1.5}) {
            input one{0.03, 0.01, step_s};
            one.read(60 / step_s, 0);
            one.read(60 / step_s, [&](int k) { return -6 * std::expm1(-k * step_s / filter_s); });
            CHECK(std::abs(one.check.steps().total_db() - 6) < 0.5);
        }
    }
}

TEST_CASE("a level that moves between two coarse values is never frozen")
{
    for (const double step_s : {0.1, 60.0}) {
        input one{0.1, 0.3, step_s};
        one.read(100, 0.15);
        one.noise_db = 0.02;
        CHECK(one.read(5000, 0.15) == 0);
        CHECK(one.read(5000, 0) == 0);
    }
}

TEST_CASE("the usual interval outlasts two pauses, and one long wait is not usual")
{
    reading_interval interval(1);
    interval.add(0);
    interval.add(600);
    CHECK(interval.usual_s() == 1);
    double time_s = 600;
    for (const double gap_s : {2, 2, 2, 90, 2, 2, 2, 2, 90})
        interval.add(time_s += gap_s);
    CHECK(interval.usual_s() == 2);
}

TEST_CASE("a hang shows through coarse rounding if the noise spans several steps")
{
    input one{0.25, 0.5};
    CHECK(one.read(600, 0) == 0);
    for (int k = 0; k < 200; k++)
        one.exactly(-0.5);
    CHECK(one.last.health == input_health::frozen);
}
