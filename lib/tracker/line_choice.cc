// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_choice.h"

namespace gr::kaisac
{

namespace
{
constexpr double minute_s = 60, hour_s = 3600;
constexpr double stronger_db = 6, faded_db = 6; // twice what counts as weather
// A spur wanders by less than 3 dB, and a line far under the beacon's best is some other signal.
constexpr double weather_db = 3, plausible_db = 10;
constexpr double weather_power_db = 2; // less than the C/N0, since rain adds noise too
constexpr double orbit_rate_hz_s = 20; // no spur drifts so fast

bool ready(const known_line& one)
{
    // A band needs two surveys, since a tone that comes up during one looks like a band too.
    return one.misses == 0 && one.last.eligible && !one.local &&
           (one.last.steady() || one.streak >= 2);
}

// Rain moves both C/N0 and power. A step of gain moves only the second, and a floor only the first.
// A line that has been followed was measured too well to need that proof.
bool weathered(const known_line& one)
{
    const bool in_surveys =
        !one.keyed && one.most_power_db - one.least_power_db >= weather_power_db;
    return one.swing_db() >= weather_db && (in_surveys || one.followed_s > 0);
}

//! The weakest evidence, since an LNB can be far off: it only shortens a wait.
bool nearer(const known_line& one, const known_line& other, double nominal_hz)
{
    return std::abs(one.last.freq_hz - nominal_hz) < std::abs(other.last.freq_hz - nominal_hz);
}

template <typename Test>
const known_line* strongest(const known_lines& lines, Test passes)
{
    const known_line* best = nullptr;
    for (const auto& one : lines.all)
        if (passes(one) && (!best || one.last.cn0_hz > best->last.cn0_hz))
            best = &one;
    return best;
}
} // namespace

const known_line* line_choice::first_choice() const
{
    const auto heard = [](const known_line& one) {
        // A known spur must not stand in for a beacon that rain hides at the start.
        const bool spur = one.recalled && !weathered(one);
        return one.misses == 0 && one.last.eligible && !one.local && !spur;
    };
    auto best = strongest(d_lines, [&](auto& one) { return heard(one) && !one.last.at_center(); });
    best = best ? best : strongest(d_lines, heard);
    // A smeared line's own skirts lower the C/N0 that a survey finds, but not its power.
    const auto louder = strongest(d_lines, [&](const known_line& one) {
        return heard(one) && one.last.wide && one.last.power() > best->last.power() &&
               to_db(best->last.cn0_hz / one.last.cn0_hz) < plausible_db;
    });
    best = louder ? louder : best;
    return best && ready(*best) ? best : nullptr;
}

const known_line* line_choice::challenger(const survey& heard) const
{
    const known_line& beacon = *d_lines.beacon();
    return strongest(d_lines, [&](const known_line& other) {
        if (&other == &beacon || !ready(other) || other.last.at_center())
            return false;
        if (beacon.last.at_center() && !weathered(beacon))
            return true;
        if (!other.passed_over && other.followed_s > beacon.followed_s)
            return true; // the beacon is back, and this one only stood in for it
        if (weathered(other) && other.established() && other.swing_db() > 2 * beacon.swing_db() &&
            other.best_db > beacon.best_db - plausible_db)
            return true;
        // A visitor comes and goes. The later it came, the longer it must stay.
        const double late_s = other.first_s - beacon.first_s;
        const double needed_s = weathered(beacon) || other.recalled ? day_s
                                : nearer(other, beacon, heard.nominal_hz)
                                    ? std::min(2.5 * late_s, 10 * minute_s)
                                    : std::min(10 * late_s, hour_s);
        return other.level_db.value > beacon.best_db + stronger_db &&
               heard.time_s - other.first_s >= needed_s;
    });
}

double line_choice::wait_s(const known_line& other, double nominal_hz) const
{
    const known_line& beacon = *d_lines.beacon();
    if (!other.passed_over) {
        // A beacon comes out of a fade at its old place, unless it moves, and not at full strength.
        const bool from_the_sky =
            weathered(other) || other.followed_s > 0 ||
            (other.hearings >= 2 && std::abs(other.last.rate_hz_s) > orbit_rate_hz_s);
        return d_state == state::vanished || from_the_sky ? 0 : hour_s;
    }
    if (d_state == state::faded || weathered(beacon) || other.last.at_center())
        return day_s;
    // What vanished was a visitor, or else something has come in front of the dish.
    if (weathered(other) || other.followed_s > 0 || nearer(other, beacon, nominal_hz))
        return std::clamp(beacon.followed_s / 2, 10.0, hour_s);
    return std::clamp(10 * beacon.followed_s, 10 * minute_s, day_s);
}

const known_line* line_choice::successor(const survey& heard) const
{
    const known_line& beacon = *d_lines.beacon();
    if (beacon.heard_s == heard.time_s && beacon.last.eligible)
        return ready(beacon) ? &beacon : nullptr;
    return strongest(d_lines, [&](const known_line& other) {
        return &other != &beacon && ready(other) &&
               heard.time_s - beacon.heard_s >= wait_s(other, heard.nominal_hz);
    });
}

line line_choice::take(const known_line& chosen)
{
    if (known_line* before = d_lines.beacon(); before != &chosen) {
        const bool own_sky = chosen.passed_over || d_state == state::following;
        d_taken_in_fade_db = own_sky ? chosen.best_db - to_db(chosen.last.cn0_hz) : unknown;
        if (before)
            before->passed_over = d_state == state::following;
    }
    d_lines.set_beacon(d_number = chosen.number);
    d_lines.beacon()->passed_over = d_lines.beacon()->recalled = false;
    d_state = state::following;
    return chosen.last;
}

line_choice::verdict line_choice::choose(const survey& heard)
{
    if (!heard.visible) {
        d_state = state::searching;
        d_lines.set_beacon(0);
    }
    verdict result;
    result.own = d_lines.add_survey(heard.time_s, heard.lines, d_state == state::following);

    const known_line* chosen = nullptr;
    if (heard.paired_hz)
        chosen = strongest(d_lines, [&](const known_line& one) {
            return ready(one) && one.last.freq_hz == *heard.paired_hz &&
                   (d_state == state::following || !one.passed_over);
        });
    const bool proven = heard.paired_hz && result.own && result.own->freq_hz == *heard.paired_hz;
    if (!chosen && !proven)
        chosen = d_state == state::searching   ? first_choice()
                 : d_state == state::following ? challenger(heard)
                                               : successor(heard);
    if (chosen && heard.visible)
        result.take = take(*chosen);

    for (auto& one : d_lines.all) {
        if (!heard.visible) {
            one.local |= one.misses == 0;
            one.passed_over = one.local;
            one.followed_s = 0;
        }
        one.passed_over |= d_state == state::following && one.number != d_number && one.misses == 0;
    }
    return result;
}

void line_choice::follow(
    double time_s, double freq_hz, double rate_hz_s, double cn0_hz, bool locked)
{
    known_line& beacon = *d_lines.beacon();
    const double step_s = time_s - beacon.heard_s;
    beacon.last = {freq_hz, rate_hz_s, cn0_hz};
    beacon.last.amplitude = locked;
    beacon.heard_s = time_s;
    beacon.followed_s += step_s;
    beacon.add_level(cn0_hz, step_s);
}

void line_choice::lose()
{
    if (d_state != state::following)
        return;
    known_line& beacon = *d_lines.beacon();
    beacon.misses = 1;
    d_state = beacon.level_db.value < beacon.best_db - faded_db ? state::faded : state::vanished;
}

void line_choice::retune()
{
    d_lines.all.clear();
    d_lines.set_beacon(0);
    d_state = state::searching;
}

} // namespace gr::kaisac
