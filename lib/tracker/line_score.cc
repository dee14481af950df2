// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_score.h"

#include <array>

namespace gr::kaisac
{

namespace
{
constexpr double alike_db = 2; // two readings of one line differ by less
constexpr double spare_db = 6; // a satellite's spare beacon is this near its main one
constexpr double far_db = 12;  // a line this far under another is no rival to it
constexpr double soon_s = 5;   // a lost line is sought, and a wide one confirmed, in this time

enum kind {
    first,
    strongest,
    nearest,
    successor,
    paired,
    doppler,
    weather,
    beside,
    unfaded,
    dwarfed,
    horizon,
    stored,
    dc_offset,
    kinds
};

bool heard_now(const known_line& one) { return one.misses == 0; }
bool same(const known_line& one, const known_line* other)
{
    return other && one.number == other->number;
}

template <typename Test>
bool any_other(const known_line& one, const score_context& all, Test holds)
{
    return std::any_of(all.lines.begin(), all.lines.end(), [&](const known_line& other) {
        return &other != &one && other.last.eligible && holds(other);
    });
}

bool may_be_beacon(const known_line& one)
{
    return one.last.eligible && one.hearings && !one.evidence[stored] && !one.evidence[horizon];
}

//! Whether its strength makes it a candidate at all.
bool competes(const known_line& one) { return may_be_beacon(one) && !one.at_center; }

bool is_stored(const known_line& one, const score_context&) { return one.stored; }

// The orbit is asked again each time, so that better elements put it right.
bool was_under_horizon(const known_line& one, const score_context& all)
{
    return all.heard.hidden_at(one.hidden_utc_s);
}

bool starting(const score_context& all)
{
    return !(all.heard.time_s > all.trusted_since_s + soon_s);
}

bool was_first(const known_line& one, const score_context& all)
{
    const bool is_new = all.heard.time_s - one.first_s < soon_s || one.hearings <= proving_surveys;
    if (!starting(all) || !is_new || (!heard_now(one) && all.beacon))
        return one.evidence[first];
    const double own_db = one.power.best_db();
    return may_be_beacon(one) && heard_now(one) &&
           !any_other(one, all, [&](const known_line& other) {
               return competes(other) && other.power.best_db() > own_db - alike_db &&
                      (!same(one, all.beacon) || other.streak >= proving_surveys);
           });
}

// A DC offset is often the strongest at the start, so that counts only once the phase has turned.
bool may_be_dc_offset(const known_line& one, const score_context&)
{
    return one.at_center && one.evidence[first];
}

bool is_strongest(const known_line& one, const score_context& all)
{
    const double own_db = one.power.now_db();
    if (all.beacon && (own_db < all.beacon->power.best_db() - far_db ||
                       (!competes(one) && !same(one, all.beacon))))
        return false;
    return !any_other(one, all, [&](const known_line& other) {
        return heard_now(other) && competes(other) &&
               (!competes(one) || other.power.now_db() > own_db + alike_db);
    });
}

// The weakest evidence, since an LNB can be far off.
bool is_nearest(const known_line& one, const score_context& all)
{
    const auto off_hz = [&](const known_line& any) {
        return std::abs(any.last.freq_hz - all.heard.nominal_hz);
    };
    return one.evidence[strongest] && !any_other(one, all, [&](const known_line& other) {
               return competes(other) && off_hz(other) < off_hz(one);
           });
}

// A survey hears the weaker of two close carriers only now and then, and takes a spur that lies on
// a sideband for a part of it. The beacon itself brings its sidebands along.
bool may_have_been_hidden(const known_line& one, const score_context& all)
{
    const line& ended = all.beacon->with_sidebands;
    const bool on_sideband = all.beacon->heard_s - all.beacon->sidebands_s < soon_s &&
                             ended.has_sideband(one.last.freq_hz - ended.freq_hz, resolved_hz);
    return (on_sideband && one.with_sidebands.sidebands_hz.empty()) ||
           any_other(one, all, [&](const known_line& other) {
               return other.pure() && heard_now(other) &&
                      other.power.now_db() > one.power.now_db() &&
                      std::abs(other.last.freq_hz - one.last.freq_hz) < resolved_hz;
           });
}

bool took_over(const known_line& one, const score_context& all)
{
    if (!all.beacon || same(one, all.beacon))
        return one.evidence[successor];
    const double gap_s = one.first_s - all.beacon->heard_s;
    // As a carrier ends, the loop can go on for a moment with whatever is left near it.
    const level_history& ended = all.beacon->power;
    const double ended_db =
        std::fmax(ended.latest_db(), ended.smooth_s() < soon_s ? ended.before_jump_db() : unknown);
    const double change_db = std::abs(one.power.now_db() - ended_db);
    return !heard_now(*all.beacon) && competes(one) && !may_have_been_hidden(one, all) &&
           gap_s > -soon_s && change_db < (gap_s < soon_s ? spare_db : alike_db);
}

// A spur can come at the same offset in both channels, and is the best pair once the beacon has
// gone.
bool is_paired(const known_line& one, const score_context& all)
{
    const bool in_pair =
        all.heard.paired_hz && heard_now(one) &&
        std::abs(one.last.freq_hz - *all.heard.paired_hz) < one.doubt_hz(one.heard_s);
    return one.evidence[paired] ||
           (in_pair && !(one.evidence[beside] && all.beacon && !heard_now(*all.beacon)));
}

bool has_doppler(const known_line& one, const score_context&)
{
    // A keyed line's centre hops about in its band, and a survey gives no rate for it.
    const double rate_hz_s = one.last.steady()
                                 ? std::min(std::abs(one.last.rate_hz_s), std::abs(one.drift_hz_s))
                                 : std::abs(one.drift_hz_s) - widest_band_hz / one.drift_span_s;
    return one.evidence[doppler] || (one.streak >= proving_surveys && rate_hz_s > orbit_rate_hz_s);
}

// Other carriers change their level too. Beside the beacon, such a change counts only if the
// carrier was not switched on later, and the beacon itself has shown no sign of the atmosphere.
bool fades_like_rain(const known_line& one, const score_context& all)
{
    const bool switched_on =
        one.first_s > all.trusted_since_s + soon_s && one.first_dbhz > strong_dbhz;
    const bool outranked =
        one.evidence[beside] && all.beacon &&
        (switched_on || all.beacon->evidence[weather] || all.beacon->scintillates());
    return one.swing_db() > weather_db && !outranked;
}

bool shows_weather(const known_line& one, const score_context& all)
{
    return one.evidence[weather] || fades_like_rain(one, all);
}

bool is_dwarfed(const known_line& one, const score_context& all)
{
    return !one.evidence[weather] && any_other(one, all, [&](const known_line& other) {
        return heard_now(other) && competes(other) &&
               other.power.now_db() > one.power.best_db() + far_db;
    });
}

bool was_beside(const known_line& one, const score_context& all)
{
    if (same(one, all.beacon) || one.evidence[successor])
        return false;
    return one.evidence[beside] || (heard_now(one) && all.beacon && heard_now(*all.beacon) &&
                                    !all.beacon->evidence[dwarfed]);
}

// Two spurs that cross beat as if they faded, so a shallow fade does not undo this.
bool stayed_unfaded(const known_line& one, const score_context&)
{
    return one.spared_db > 0 && !one.evidence[doppler];
}

double spared_db(const known_line& one, const score_context& all)
{
    double deepest_db = one.spared_db;
    for (const known_line& other : all.lines)
        if (other.last.eligible && heard_now(one) && heard_now(other) &&
            fades_like_rain(other, all) && one.power.smooth_s() > other.power.swing_age_s() &&
            other.power.best_db() > one.power.best_db() - far_db)
            deepest_db = std::max(deepest_db, other.swing_db());
    return one.swing_db() < deepest_db / 2 ? deepest_db : 0;
}

struct evidence {
    kind name;
    int weight;
    const char* words;
    bool (*holds)(const known_line&, const score_context&);
};

// In the order in which they are worked out, since the later stand on the earlier.
constexpr std::array<evidence, kinds> all_evidence{{
    {stored, -5, "was stored as a spur", is_stored},
    {horizon, -5, "was heard under the horizon", was_under_horizon},
    {weather, 10, "has faded as rain makes it", shows_weather},
    {doppler, 10, "has an orbit's Doppler", has_doppler},
    {paired, 10, "is shifted as the other tone is", is_paired},
    {first, 5, "was clearly the strongest at the start", was_first},
    {dc_offset, -5, "is at 0 Hz with a constant phase, as a DC offset is", may_be_dc_offset},
    {successor, 5, "began as the beacon ended, and as strong", took_over},
    {strongest, 3, "is the strongest", is_strongest},
    {nearest, 1, "is also the nearest to the listed frequency", is_nearest},
    {dwarfed, -5, "is far weaker than another", is_dwarfed},
    {beside, -3, "was heard beside the beacon", was_beside},
    {unfaded, -10, "stayed while another faded", stayed_unfaded},
}};
} // namespace

void weigh(std::vector<known_line>& lines, const score_context& context)
{
    for (known_line& known : lines)
        known.spared_db = spared_db(known, context);
    for (const evidence& one : all_evidence)
        for (known_line& known : lines)
            known.evidence[one.name] = one.holds(known, context);
}

int score(const known_line& known)
{
    int sum = 0;
    for (const evidence& one : all_evidence)
        sum += known.evidence[one.name] * one.weight;
    return sum;
}

std::vector<std::string> evidence_words(const known_line& known)
{
    std::vector<std::string> words;
    for (const evidence& one : all_evidence)
        if (known.evidence[one.name])
            words.push_back(one.words + std::string(one.weight > 0 ? " (+" : " (") +
                            std::to_string(one.weight) + ")");
    return words;
}

bool shown_to_be_other(const known_line& one)
{
    return score(one) < trusted_score &&
           (one.evidence[beside] || one.evidence[horizon] || one.evidence[stored]);
}

bool is_successor(const known_line& one) { return one.evidence[successor]; }

bool is_unfaded(const known_line& one) { return one.evidence[unfaded]; }

} // namespace gr::kaisac
