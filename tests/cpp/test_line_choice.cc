// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracker/line_choice.h"

#include <doctest/doctest.h>

#include <map>
#include <random>

using namespace gr::kaisac;

namespace
{
constexpr int none = -1, step_s = 2;
constexpr double nominal_hz = 1000;

//! A signal whose C/N0 is interpolated linearly between the given times.
struct scripted_signal {
    double hz;
    std::map<double, double> dbhz_at;
    double drift_hz_s = 0;
    std::vector<double> sidebands_hz{};

    line at(double time_s) const
    {
        const auto after = dbhz_at.lower_bound(time_s);
        const auto [last_s, last] = *(after == dbhz_at.begin() ? after : std::prev(after));
        const auto [next_s, next] = after == dbhz_at.end() ? *dbhz_at.rbegin() : *after;
        const double share = next_s > last_s ? (time_s - last_s) / (next_s - last_s) : 0;
        line detected{hz + drift_hz_s * time_s, 0, from_db(last + share * (next - last)), 1};
        detected.amplitude = 1;
        detected.carrier_power = detected.power();
        detected.rate_hz_s = drift_hz_s;
        detected.sidebands_hz = sidebands_hz;
        return detected;
    }
};

scripted_signal steady(double hz, double dbhz, double drift_hz_s = 0)
{
    return {hz, {{0, dbhz}}, drift_hz_s};
}
const scripted_signal deep_fade{1500, {{100, 52}, {200, 10}, {900, 10}, {1000, 52}}};

//! Runs line_choice on the signals, and maps each time to the index of the signal being tracked.
struct followed : std::map<int, int> {
    followed(int seconds,
             const std::vector<scripted_signal>& scripts,
             double rise_s = 0,
             double spur_hz = 0)
    {
        line_choice choice(1000);
        if (spur_hz)
            choice.add_spur(spur_hz);
        for (int time_s = step_s, now = none; time_s <= seconds; time_s += step_s) {
            if (now != none) {
                const line own = scripts[now].at(time_s);
                if (to_db(own.cn0_hz) >= 20) {
                    choice.follow(time_s, own);
                } else {
                    choice.lose();
                    now = none;
                }
            }
            survey_result detected{double(time_s), {},
                                   nominal_hz,     {},
                                   double(time_s), [&](double utc_s) { return utc_s > rise_s; }};
            for (const auto& one : scripts)
                if (to_db(one.at(time_s).cn0_hz) >= 23)
                    detected.lines.push_back(one.at(time_s));
            const auto verdict = choice.choose(detected);
            const auto taken = verdict.take;
            now = verdict.drop ? none : now;
            for (size_t k = 0; taken && k < scripts.size(); k++)
                if (scripts[k].at(time_s).freq_hz == taken->freq_hz)
                    now = k;
            (*this)[time_s] = now;
            trusted[time_s] = choice.trusted() ? now : none;
        }
    }

    //! Maps each time to the index of the trusted signal.
    std::map<int, int> trusted;

    bool ever_trusted(int index) const
    {
        return std::any_of(trusted.begin(), trusted.end(),
                           [&](const auto& one) { return one.second == index; });
    }

    bool ever(int index) const
    {
        return std::any_of(begin(), end(), [&](const auto& one) { return one.second == index; });
    }
};
} // namespace

TEST_CASE("a spur detected together with the beacon is never chosen, whatever its drift")
{
    std::mt19937 random(1);
    std::uniform_real_distribution<> hz(-8000, -2000), dbhz(25, 50), drift_hz_s(-20, 1);
    for (int trial = 0; trial < 100; trial++) {
        const scripted_signal spur{hz(random), {{0, dbhz(random)}}, drift_hz_s(random)};
        const followed found(1100, {deep_fade, spur});
        CHECK_FALSE(found.ever(1));
        CHECK(found.at(1100) == 0);
    }
}

TEST_CASE("a spur that drifts across the frequency of the faded beacon is not chosen")
{
    CHECK_FALSE(followed(1100, {deep_fade, steady(1000, 40, 1)}).ever(1));
}

TEST_CASE("a signal that appears during a deep fade is not trusted")
{
    CHECK_FALSE(followed(1100, {deep_fade, {-5000, {{400, 0}, {401, 60}}}}).ever_trusted(1));
}

TEST_CASE("a strong temporary carrier does not replace the beacon")
{
    for (const double hz : {900, -4000}) {
        const followed found(400,
                             {steady(1500, 52), {hz, {{60, 0}, {61, 62}, {180, 62}, {181, 0}}}});
        CHECK_FALSE(found.ever(1));
        CHECK_FALSE(found.ever(none));
    }
}

TEST_CASE("a beacon that recovers from a rain fade replaces a tracked spur")
{
    const followed found(200, {{4000, {{30, 32}, {130, 52}}}, steady(900, 35)});
    CHECK(found.at(20) == 1);
    CHECK(found.at(80) == 0);
}

TEST_CASE("a stronger spur is dropped when only the other signal fades")
{
    const followed found(200, {{4000, {{100, 52}, {200, 42}}}, steady(900, 56)});
    CHECK(found.at(100) == 1);
    CHECK(found.at(150) == 0);
}

TEST_CASE("the DC offset is tracked only while there is no other signal")
{
    const followed found(60, {steady(0, 60), {4000, {{30, 0}, {31, 35}}}});
    CHECK(found.at(20) == 0);
    CHECK_FALSE(found.ever_trusted(0));
    CHECK(found.trusted.at(40) == 1);
}

TEST_CASE("a beacon that returns after a blockage replaces the signal tracked meanwhile")
{
    const scripted_signal blocked{1500, {{100, 52}, {101, 0}, {130, 0}, {131, 52}}};
    const followed found(160, {blocked, {-3000, {{110, 0}, {111, 45}}}});
    CHECK(found.at(120) == 1);
    CHECK(found.at(140) == 0);
}

TEST_CASE("a spur is never trusted, however long the beacon is absent")
{
    std::mt19937 random(2);
    const auto any = [&](double low, double high) {
        return std::uniform_real_distribution(low, high)(random);
    };
    for (int trial = 0; trial < 60; trial++) {
        // The trials take turns among three cases: the beacon is blocked, it fades out in rain, or
        // it is never present and the spur is known from an earlier run.
        const double end_s = any(10, 600), lasts_s = trial % 3 == 0 ? 0.1 : any(60, 300);
        const bool detected = trial % 3 != 2;
        std::vector<scripted_signal> scripts{
            {1500, {{end_s, detected ? 52 : 0}, {end_s + lasts_s, 0}}}};
        scripts.push_back(steady(any(-6000, -1000), any(25, detected ? 51.9 : 60), any(-0.1, 0.1)));
        if (detected)
            scripts.push_back(steady(any(3000, 7000), any(25, 51.9), any(-0.1, 0.1)));
        const followed found(trial < 3 ? 200000 : 4000, scripts, 0,
                             detected ? 0 : scripts[1].hz + 100);
        INFO("trial ", trial, ", at ", to_db(scripts[1].at(0).cn0_hz), " and ",
             to_db(scripts.back().at(0).cn0_hz));
        CHECK_FALSE(found.ever_trusted(1));
        CHECK_FALSE(found.ever_trusted(2));
    }
}

TEST_CASE("of two equally strong signals, the one that fades is trusted")
{
    const followed found(200, {{4000, {{100, 52}, {200, 42}}}, steady(900, 52.5)});
    CHECK(found.trusted.at(100) == none);
    CHECK(found.trusted.at(150) == 0);
}

TEST_CASE("a signal that appears after the beacon ends is trusted only at a similar level")
{
    const scripted_signal ends{1500, {{100, 52}, {101, 0}}};
    CHECK(followed(120, {ends, {-3000, {{102, 0}, {103, 55}}}}).trusted.at(106) == 1);
    CHECK_FALSE(followed(999, {ends, {-3000, {{102, 0}, {103, 44}}}}).ever_trusted(1));
    CHECK(followed(999, {ends, {-3000, {{902, 0}, {903, 52.5}}}}).trusted.at(906) == 1);
    CHECK_FALSE(followed(999, {ends, {-3000, {{902, 0}, {903, 55}}}}).ever_trusted(1));
}

TEST_CASE("a spur that kept its level in a deep fade is not trusted after a shallow dip")
{
    const scripted_signal beating_spur{-3000, {{400, 45}, {450, 39}, {500, 45}}};
    const followed found(1100, {deep_fade, beating_spur});
    CHECK_FALSE(found.ever_trusted(1));
    CHECK(found.trusted.at(1100) == 0);
}

TEST_CASE("a satellite that rises earlier than predicted is trusted because of its Doppler")
{
    const followed found(200, {{100e3, {{58, 0}, {59, 45}}, -300}, steady(900, 55)}, 100);
    CHECK(found.at(100) == none);
    CHECK(found.trusted.at(104) == 0);
}

TEST_CASE("a signal detected while the satellite is below the horizon is not chosen")
{
    const followed found(200, {{1500, {{100, 0}, {101, 40}}}, steady(900, 55)}, 50);
    CHECK(found.at(80) == none);
    CHECK(found.at(200) == 0);
}

TEST_CASE("a spur stored by an earlier run is not tracked while rain hides the beacon")
{
    const followed found(800, {{1500, {{600, 10}, {700, 52}}}, steady(-3200, 45)}, 0, -3000);
    CHECK_FALSE(found.ever(1));
    CHECK(found.at(800) == 0);
    CHECK_FALSE(followed(100000, {steady(-3200, 45)}, 0, -3000).ever(0));
}

TEST_CASE("a signal stored as a spur is chosen once it fades as in rain")
{
    CHECK(followed(200, {{-3200, {{100, 52}, {200, 45}}}}, 0, -3000).at(200) == 0);
}

TEST_CASE("a signal at a former sideband's frequency is trusted only if it has sidebands itself")
{
    const scripted_signal ending{1500, {{100, 45}, {101, 0}}, 0, {1900}};
    const auto takes_over = [&](double hz, std::vector<double> sidebands_hz) {
        return followed(200, {ending, {hz, {{100, 0}, {101, 41}}, 0, sidebands_hz}})
            .ever_trusted(1);
    };
    CHECK(!takes_over(3420, {}));
    CHECK(!takes_over(-400, {}));
    CHECK(takes_over(3420, {1900}));
    CHECK(takes_over(4400, {}));
}
