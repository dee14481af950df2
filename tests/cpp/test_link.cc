// SPDX-License-Identifier: GPL-3.0-or-later
#include "attenuation/uplink_power.h"
#include "link/beacon_check.h"
#include "link/modem_offset.h"
#include "link/rate_machine.h"

#include <doctest/doctest.h>

#include <cstring>
#include <random>

using namespace gr::kaisac;
using doctest::Approx;

namespace
{
// The rungs can lose 9, 6 and 3 dB. The slowest wants a level of pilots less than is asked.
const rate_machine_config three_rungs{{9, 6, 3}, 2, {-1, 0, 0}, 0.5, 1, 0.5, 30};
} // namespace

TEST_CASE("the rung always covers the margin, and never rises within the dwell")
{
    rate_machine machine(three_rungs);
    std::mt19937 random(1);
    double needed_db = 0, last_short_s[3] = {};
    int rung = 0, steps_up = 0;
    for (int k = 0; k < 50000; k++) {
        const double time_s = k / 10.0;
        needed_db = std::clamp(needed_db + std::normal_distribution(0.0, 0.4)(random), 0.0, 9.0);
        for (int other = 0; other < 3; other++)
            if (three_rungs.limits_db[other] < needed_db + three_rungs.hysteresis_db)
                last_short_s[other] = time_s;
        const int before = std::exchange(rung, machine.step(time_s, needed_db, 1).rung);
        REQUIRE(three_rungs.limits_db[rung] >= needed_db);
        if (rung > before)
            REQUIRE(time_s - last_short_s[rung] >= three_rungs.dwell_s);
        steps_up += rung > before;
    }
    CHECK(steps_up > 100);
}

TEST_CASE("lost input gives the most robust rung with pilots, after its timeout")
{
    rate_machine machine(three_rungs);
    for (int second = 0; second <= 3; second++)
        machine.step(second, 0, 0);
    CHECK(machine.step(3.4, unknown, 0).rung == 2);
    const auto lost = machine.step(3.5, unknown, 0);
    CHECK(lost.reason == command_reason::input_lost);
    CHECK(lost.rung == 0);
    CHECK(lost.pilot_level == 1);
}

TEST_CASE("pilots change with the rung, in one command")
{
    rate_machine machine(three_rungs);
    CHECK(machine.step(0, 0, 1).pilot_level == 0);
    const auto up = machine.step(3, 0, 1);
    CHECK(up.reason == command_reason::step_up);
    CHECK(up.pilot_level == 1);
}

TEST_CASE("a link that gets worse is believed at once, and one that gets better slowly")
{
    modem_offset offset;
    offset.assume(0);
    double time_s = 0;
    const auto report = [&](double loss_db, int count, bool in_fade = false) {
        for (int k = 0; k < count; k++)
            offset.add(time_s += 0.25, {loss_db, square(0.25)}, 0.25, in_fade);
        return offset.trusted(time_s).mean_db;
    };
    report(0, 20);
    CHECK(report(9, 1) == Approx(9));
    CHECK(report(0, 1) == Approx(0)); // nothing bore it out
    CHECK(report(3, 20) == Approx(3).epsilon(0.01));
    CHECK(report(0, 100, true) == Approx(3).epsilon(0.01));
    CHECK(report(0, 20) == Approx(3 - 5 * 0.2).epsilon(0.01));
    CHECK(report(0, 60) == Approx(0).epsilon(0.01));
}

TEST_CASE("the clear sky outlasts a day of rain only as a loss, and a burst does not lift it")
{
    highest_level level;
    double clear_db = 0;
    for (int second = 0; second < 27 * 3600; second++) {
        const bool burst = second >= 600 && second < 602;
        clear_db = level.add(second < 3600 ? 50 + 3 * burst : 44, second, 1);
        if (second == 20 * 3600)
            CHECK(clear_db == Approx(50).epsilon(0.002));
    }
    CHECK(clear_db == Approx(44).epsilon(0.002));
    CHECK(level.ever_db() == Approx(50).epsilon(0.002));
}

TEST_CASE("an estimator that recalls another's clear sky sees the rain that it starts in")
{
    const auto fade_db = [](beacon_check& estimator, double cn0_dbhz) {
        epoch now;
        now.epoch_s = 1;
        now.satellite = 7;
        now.tone[0].sky_hz = 20e9;
        now.tone[0].cn0_dbhz = cn0_dbhz;
        double last_db = unknown;
        for (now.time_s = 0; now.time_s < 300; now.time_s++)
            last_db = estimator.process(now, 1).fade_db;
        return last_db;
    };
    beacon_check first({{unknown, unknown}, unknown, unknown}), second = first;
    CHECK(fade_db(first, 50) == Approx(0).epsilon(0.05));
    second.recall(first.memory());
    CHECK(fade_db(second, 42) == Approx(8).epsilon(0.01));
}

TEST_CASE("a float16 has IEEE 754's bits, and rounds to the nearest")
{
    const auto bits = [](float16 value) {
        uint16_t found;
        std::memcpy(&found, &value, sizeof found);
        return found;
    };
    CHECK(bits(1.0) == 0x3c00);
    CHECK(bits(-2.0) == 0xc000);
    CHECK(bits(65504.0) == 0x7bff);
    CHECK(bits(0x1p-24) == 1);
    CHECK(std::isinf(float16(1e9)));
    CHECK(std::isnan(float16(unknown)));
    for (double db = -16; db < 16; db += 0.0013)
        CHECK(std::abs(float16(db) - db) <= 0x1p-8);
}

TEST_CASE("attenuation scales from 19.7 to 29.5 GHz as ITU-R P.618 says")
{
    CHECK(scaled_attenuation_db(1, 19.7e9, 29.5e9) == Approx(2.07).epsilon(0.003));
    CHECK(scaled_attenuation_db(20, 19.7e9, 29.5e9) == Approx(20 * 1.81).epsilon(0.003));
}
