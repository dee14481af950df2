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

//! A line whose C/N0 goes straight from one point in time to the next.
struct story {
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
        line heard{hz + drift_hz_s * time_s, 0, from_db(last + share * (next - last)), 1};
        heard.amplitude = 1;
        heard.carrier_power = heard.power();
        heard.rate_hz_s = drift_hz_s;
        heard.sidebands_hz = sidebands_hz;
        return heard;
    }
};

story steady(double hz, double dbhz, double drift_hz_s = 0)
{
    return {hz, {{0, dbhz}}, drift_hz_s};
}
const story deep_fade{1500, {{100, 52}, {200, 10}, {900, 10}, {1000, 52}}};

//! Which story is followed at each time.
struct followed : std::map<int, int> {
    followed(int seconds, const std::vector<story>& stories, double rise_s = 0, double spur_hz = 0)
    {
        line_choice choice(1000);
        if (spur_hz)
            choice.add_spur(spur_hz);
        for (int time_s = step_s, now = none; time_s <= seconds; time_s += step_s) {
            if (now != none) {
                const line own = stories[now].at(time_s);
                if (to_db(own.cn0_hz) >= 20) {
                    choice.follow(time_s, own);
                } else {
                    choice.lose();
                    now = none;
                }
            }
            survey_result heard{double(time_s), {},
                                nominal_hz,     {},
                                double(time_s), [&](double utc_s) { return utc_s > rise_s; }};
            for (const auto& one : stories)
                if (to_db(one.at(time_s).cn0_hz) >= 23)
                    heard.lines.push_back(one.at(time_s));
            const auto verdict = choice.choose(heard);
            const auto taken = verdict.take;
            now = verdict.drop ? none : now;
            for (size_t k = 0; taken && k < stories.size(); k++)
                if (stories[k].at(time_s).freq_hz == taken->freq_hz)
                    now = k;
            (*this)[time_s] = now;
            trusted[time_s] = choice.trusted() ? now : none;
        }
    }

    //! The same for the line that is trusted.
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

TEST_CASE("a line heard beside the beacon is not taken however it drifts")
{
    std::mt19937 random(1);
    std::uniform_real_distribution<> hz(-8000, -2000), dbhz(25, 50), drift_hz_s(-20, 1);
    for (int trial = 0; trial < 100; trial++) {
        const story spur{hz(random), {{0, dbhz(random)}}, drift_hz_s(random)};
        const followed found(1100, {deep_fade, spur});
        CHECK_FALSE(found.ever(1));
        CHECK(found.at(1100) == 0);
    }
}

TEST_CASE("a spur that drifts over the faded beacon's place is not taken")
{
    CHECK_FALSE(followed(1100, {deep_fade, steady(1000, 40, 1)}).ever(1));
}

TEST_CASE("a line that comes up during a deep fade is not taken")
{
    CHECK_FALSE(followed(1100, {deep_fade, {-5000, {{400, 0}, {401, 60}}}}).ever_trusted(1));
}

TEST_CASE("a strong visitor does not unseat the beacon")
{
    for (const double hz : {900, -4000}) {
        const followed found(400,
                             {steady(1500, 52), {hz, {{60, 0}, {61, 62}, {180, 62}, {181, 0}}}});
        CHECK_FALSE(found.ever(1));
        CHECK_FALSE(found.ever(none));
    }
}

TEST_CASE("a beacon that comes out of the rain unseats a spur")
{
    const followed found(200, {{4000, {{30, 32}, {130, 52}}}, steady(900, 35)});
    CHECK(found.at(20) == 1);
    CHECK(found.at(80) == 0);
}

TEST_CASE("a stronger spur is found out when only the other line fades")
{
    const followed found(200, {{4000, {{100, 52}, {200, 42}}}, steady(900, 56)});
    CHECK(found.at(100) == 1);
    CHECK(found.at(150) == 0);
}

TEST_CASE("the leak is taken only while there is no other line")
{
    const followed found(60, {steady(0, 60), {4000, {{30, 0}, {31, 35}}}});
    CHECK(found.at(20) == 0);
    CHECK_FALSE(found.ever_trusted(0));
    CHECK(found.trusted.at(40) == 1);
}

TEST_CASE("the beacon takes its place back from a stand-in")
{
    const story blocked{1500, {{100, 52}, {101, 0}, {130, 0}, {131, 52}}};
    const followed found(160, {blocked, {-3000, {{110, 0}, {111, 45}}}});
    CHECK(found.at(120) == 1);
    CHECK(found.at(140) == 0);
}

TEST_CASE("waiting never makes a spur the beacon")
{
    std::mt19937 random(2);
    const auto any = [&](double low, double high) {
        return std::uniform_real_distribution(low, high)(random);
    };
    for (int trial = 0; trial < 60; trial++) {
        // The beacon is blocked, sinks in rain, or is never heard and the spurs were stored.
        const double end_s = any(10, 600), lasts_s = trial % 3 == 0 ? 0.1 : any(60, 300);
        const bool heard = trial % 3 != 2;
        std::vector<story> stories{{1500, {{end_s, heard ? 52 : 0}, {end_s + lasts_s, 0}}}};
        stories.push_back(steady(any(-6000, -1000), any(25, heard ? 51.9 : 60), any(-0.1, 0.1)));
        if (heard)
            stories.push_back(steady(any(3000, 7000), any(25, 51.9), any(-0.1, 0.1)));
        const followed found(trial < 3 ? 200000 : 4000, stories, 0,
                             heard ? 0 : stories[1].hz + 100);
        INFO("trial ", trial, ", at ", to_db(stories[1].at(0).cn0_hz), " and ",
             to_db(stories.back().at(0).cn0_hz));
        CHECK_FALSE(found.ever_trusted(1));
        CHECK_FALSE(found.ever_trusted(2));
    }
}

TEST_CASE("of two lines that are as strong, the one that fades is trusted")
{
    const followed found(200, {{4000, {{100, 52}, {200, 42}}}, steady(900, 52.5)});
    CHECK(found.trusted.at(100) == none);
    CHECK(found.trusted.at(150) == 0);
}

TEST_CASE("a line that begins as the beacon ends is trusted only if it is about as strong")
{
    const story ends{1500, {{100, 52}, {101, 0}}};
    CHECK(followed(120, {ends, {-3000, {{102, 0}, {103, 55}}}}).trusted.at(106) == 1);
    CHECK_FALSE(followed(999, {ends, {-3000, {{102, 0}, {103, 44}}}}).ever_trusted(1));
    CHECK(followed(999, {ends, {-3000, {{902, 0}, {903, 52.5}}}}).trusted.at(906) == 1);
    CHECK_FALSE(followed(999, {ends, {-3000, {{902, 0}, {903, 55}}}}).ever_trusted(1));
}

TEST_CASE("a spur that stayed through a deep fade is not trusted for a shallow one of its own")
{
    const story beats{-3000, {{400, 45}, {450, 39}, {500, 45}}};
    const followed found(1100, {deep_fade, beats});
    CHECK_FALSE(found.ever_trusted(1));
    CHECK(found.trusted.at(1100) == 0);
}

TEST_CASE("a satellite that rises before its elements say so is trusted by its Doppler")
{
    const followed found(200, {{100e3, {{58, 0}, {59, 45}}, -300}, steady(900, 55)}, 100);
    CHECK(found.at(100) == none);
    CHECK(found.trusted.at(104) == 0);
}

TEST_CASE("what was heard under the horizon is not the beacon")
{
    const followed found(200, {{1500, {{100, 0}, {101, 40}}}, steady(900, 55)}, 50);
    CHECK(found.at(80) == none);
    CHECK(found.at(200) == 0);
}

TEST_CASE("an earlier run's spur does not stand in for a beacon that rain hides")
{
    const followed found(800, {{1500, {{600, 10}, {700, 52}}}, steady(-3200, 45)}, 0, -3000);
    CHECK_FALSE(found.ever(1));
    CHECK(found.at(800) == 0);
    CHECK_FALSE(followed(100000, {steady(-3200, 45)}, 0, -3000).ever(0));
}

TEST_CASE("a line that was recalled as a spur is taken once it shows the weather")
{
    CHECK(followed(200, {{-3200, {{100, 52}, {200, 45}}}}, 0, -3000).at(200) == 0);
}

TEST_CASE("a line that appears where a sideband was takes over only if it has sidebands itself")
{
    const story ending{1500, {{100, 45}, {101, 0}}, 0, {1900}};
    const auto takes_over = [&](double hz, std::vector<double> sidebands_hz) {
        return followed(200, {ending, {hz, {{100, 0}, {101, 41}}, 0, sidebands_hz}})
            .ever_trusted(1);
    };
    CHECK(!takes_over(3420, {}));
    CHECK(!takes_over(-400, {}));
    CHECK(takes_over(3420, {1900}));
    CHECK(takes_over(4400, {}));
}
