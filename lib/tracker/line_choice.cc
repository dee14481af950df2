// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_choice.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
// Another signal replaces the tracked one only if its score is higher by at least this much. Being
// nearest to the configured frequency adds only 1 to a score, so that alone causes no change.
constexpr int hysteresis = 3;
} // namespace

const known_line* line_choice::best(double time_s) const
{
    const auto rank = [](const known_line& one) {
        return std::pair(score(one), one.power.now_db());
    };
    const known_line* found = nullptr;
    for (const auto& one : d_lines.all)
        if (one.heard_s == time_s && one.misses == 0 && one.last.eligible && score(one) > 0 &&
            !(d_following && one.number == d_number) && (!found || rank(one) > rank(*found)))
            found = &one;
    // A signal must be detected in consecutive searches before it is chosen. The exception is a
    // coherent carrier while nothing is being tracked.
    return found && ((found->last.steady() && !d_following) || found->streak >= proving_surveys)
               ? found
               : nullptr;
}

line line_choice::take(const known_line& chosen)
{
    if (chosen.number != d_number) {
        // A signal that was present at the same time as the previous one is a different source, so
        // it needs its own clear-sky level.
        const known_line* before = d_beacon ? d_lines.find(d_beacon) : d_lines.followed();
        const bool own_clear_sky =
            before && chosen.first_s <= before->heard_s && !is_successor(chosen);
        d_taken_in_fade_db = own_clear_sky ? chosen.cn0.best_db() - chosen.cn0.now_db() : unknown;
    }
    d_lines.set_followed(d_number = chosen.number);
    d_following = true;
    return chosen.last;
}

// When the carrier's frequency jumps, one of its sidebands can land on the old frequency and be
// tracked by mistake.
bool line_choice::follows_sideband(const std::vector<line>& detected) const
{
    return std::any_of(detected.begin(), detected.end(), [&](const line& one) {
        return one.has_sideband(d_lines.followed()->last.freq_hz - one.freq_hz,
                                d_lines.own_band_hz());
    });
}

double line_choice::find_unused() const
{
    const known_line* found = nullptr;
    const double beacon_db = trusted()     ? d_lines.followed()->power.best_db()
                             : d_following ? d_lines.followed()->power.now_db() - weather_db
                                           : -INFINITY;
    for (const auto& one : d_lines.all)
        if (one.misses == 0 && (one.established() || one.number == d_number) && one.last.eligible &&
            !one.at_center && !is_unfaded(one) && one.cn0.now_db() > strong_dbhz &&
            one.power.now_db() > beacon_db &&
            (!found || one.power.now_db() > found->power.now_db()))
            found = &one;
    return found ? found->last.freq_hz : unknown;
}

line_choice::verdict line_choice::choose(const survey_result& detected)
{
    const bool hidden = detected.hidden_at(detected.utc_s);
    verdict result;
    result.drop = hidden && d_following;
    if (hidden)
        start_anew();
    result.own = d_lines.add_survey(detected.time_s, detected.lines, d_following);
    if (d_following && !result.own && follows_sideband(detected.lines)) {
        lose();
        result.drop = true;
    }
    for (auto& one : d_lines.all) {
        // The strongest signal at the start gets a bonus in its score, but only while it is new
        // (see `was_first`). Keep resetting the first detection time of an ineligible signal, such
        // as one outside the search range. It can then get the bonus if the user widens the range.
        if (!d_beacon && !one.last.eligible)
            one.first_s = detected.time_s;
        if (!hidden || one.misses)
            continue;
        // This signal was detected with the satellite below the horizon, which counts against it.
        // Updated orbital elements may show that the satellite was visible after all. Reset the
        // first detection time, so that the signal could then still get the bonus described above.
        one.first_s = detected.time_s;
        if (!detected.hidden_at(one.hidden_utc_s))
            one.hidden_utc_s = detected.utc_s;
    }
    const score_context context{detected, d_lines.all, d_lines.find(d_beacon), d_trusted_since_s};
    update_evidence(d_lines.all, context);
    if (hidden)
        return result;

    const int own_score = d_following ? score(*d_lines.followed()) : 0;
    const known_line* rival = best(detected.time_s);
    if (rival && (own_score <= 0 || score(*rival) >= own_score + hysteresis)) {
        result.take = take(*rival);
    } else if (d_following && own_score < 0) {
        d_following = false;
        result.drop = true;
    }
    d_trusted = d_following && score(*d_lines.followed()) >= trusted_score;
    if (d_trusted) {
        d_lines.keep(d_beacon = d_number);
        d_trusted_since_s = std::fmin(d_trusted_since_s, detected.time_s);
    }
    d_unused_hz = find_unused();
    return result;
}

void line_choice::lose()
{
    if (std::exchange(d_following, false))
        d_lines.followed()->misses = 1;
}

void line_choice::start_anew()
{
    d_following = false;
    d_lines.set_followed(0);
    d_lines.keep(d_beacon = 0);
    d_trusted_since_s = d_unused_hz = unknown;
}

void line_choice::retune()
{
    start_anew();
    d_lines.all.clear();
}

} // namespace gr::kaisac
