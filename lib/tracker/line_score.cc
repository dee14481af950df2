// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_score.h"

#include <array>

namespace gr::kaisac
{

namespace
{
constexpr double alike_db = 2; // Two measurements of one signal differ by less than this.
// The levels of a satellite's main and spare beacons differ by less than this.
constexpr double spare_db = 6;
// A signal is unlikely to be the beacon if another candidate is this much stronger.
constexpr double far_db = 12;
// The time that it takes to find a lost signal again, or to confirm a spread or modulated one.
constexpr double reacquisition_s = 5;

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
    far_weaker,
    horizon,
    stored,
    dc_offset,
    kinds
};

bool detected_now(const known_line& one) { return one.misses == 0; }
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
    return one.last.eligible && one.detections && !one.evidence[stored] && !one.evidence[horizon];
}

//! Returns whether the signal is included when beacon candidates are ranked by power.
bool competes(const known_line& one) { return may_be_beacon(one) && !one.at_center; }

bool is_stored(const known_line& one, const score_context&) { return one.stored; }

// Returns whether the signal was detected while the satellite was below the horizon. The
// satellite's visibility at that time is recomputed on each call, because the orbital elements may
// have been updated since.
bool was_under_horizon(const known_line& one, const score_context& all)
{
    return all.detected.hidden_at(one.hidden_utc_s);
}

bool starting(const score_context& all)
{
    return !(all.detected.time_s > all.trusted_since_s + reacquisition_s);
}

bool was_first(const known_line& one, const score_context& all)
{
    const bool is_new =
        all.detected.time_s - one.first_s < reacquisition_s || one.detections <= proving_surveys;
    if (!starting(all) || !is_new || (!detected_now(one) && all.beacon))
        return one.evidence[first];
    const double own_db = one.power.best_db();
    return may_be_beacon(one) && detected_now(one) &&
           !any_other(one, all, [&](const known_line& other) {
               return competes(other) && other.power.best_db() > own_db - alike_db &&
                      (!same(one, all.beacon) || other.streak >= proving_surveys);
           });
}

// Returns whether the signal was the strongest at the start, but may be the radio's DC offset. The
// penalty for this cancels the bonus for `first`. A DC offset has a constant phase, so
// known_line::update() clears `at_center` once the signal's phase has rotated.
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
        return detected_now(other) && competes(other) &&
               (!competes(one) || other.power.now_db() > own_db + alike_db);
    });
}

// Returns whether the signal is both the strongest and the nearest to the configured frequency.
// This is only weak evidence for the beacon, because an LNB's frequency error can be large.
bool is_nearest(const known_line& one, const score_context& all)
{
    const auto off_hz = [&](const known_line& any) {
        return std::abs(any.last.freq_hz - all.detected.nominal_hz);
    };
    return one.evidence[strongest] && !any_other(one, all, [&](const known_line& other) {
               return competes(other) && off_hz(other) < off_hz(one);
           });
}

// A signal that first appears after the beacon has disappeared may be the beacon's replacement.
// Returns whether the signal could instead have been present all along, hidden in one of two ways:
// - It is next to a stronger carrier, where a search detects it only occasionally.
// - It lies where one of the beacon's sidebands was, and has no sidebands itself. It may then be a
//   spur that the sideband masked.
bool may_have_been_hidden(const known_line& one, const score_context& all)
{
    const line& ended = all.beacon->with_sidebands;
    const bool on_sideband = all.beacon->heard_s - all.beacon->sidebands_s < reacquisition_s &&
                             ended.has_sideband(one.last.freq_hz - ended.freq_hz, resolved_hz);
    return (on_sideband && one.with_sidebands.sidebands_hz.empty()) ||
           any_other(one, all, [&](const known_line& other) {
               return other.predictable() && detected_now(other) &&
                      other.power.now_db() > one.power.now_db() &&
                      std::abs(other.last.freq_hz - one.last.freq_hz) < resolved_hz;
           });
}

bool took_over(const known_line& one, const score_context& all)
{
    if (!all.beacon || same(one, all.beacon))
        return one.evidence[successor];
    const double gap_s = one.first_s - all.beacon->heard_s;
    // `ended_db` is the old beacon's level before it ended. The loop can briefly track a weak
    // remnant of the beacon, so the last reading may be too low. If the level dropped abruptly in
    // the last few seconds, the level before that drop is used.
    const level_history& ended = all.beacon->power;
    const double ended_db = std::fmax(
        ended.latest_db(), ended.smooth_s() < reacquisition_s ? ended.before_jump_db() : unknown);
    const double change_db = std::abs(one.power.now_db() - ended_db);
    return !detected_now(*all.beacon) && competes(one) && !may_have_been_hidden(one, all) &&
           gap_s > -reacquisition_s && change_db < (gap_s < reacquisition_s ? spare_db : alike_db);
}

// Returns whether this signal's Doppler shift has ever matched that of a signal in the other tone's
// channel.
bool is_paired(const known_line& one, const score_context& all)
{
    const bool in_pair =
        all.detected.paired_hz && detected_now(one) &&
        std::abs(one.last.freq_hz - *all.detected.paired_hz) < one.uncertainty_hz(one.heard_s);
    // A spur that appears in both channels can pass this test too, and must not replace a lost
    // beacon. While the beacon is missing, the test is therefore ignored for any signal that was
    // once received together with the beacon (`beside`).
    return one.evidence[paired] ||
           (in_pair && !(one.evidence[beside] && all.beacon && !detected_now(*all.beacon)));
}

bool has_doppler(const known_line& one, const score_context&)
{
    // A single search cannot measure a modulated signal's Doppler rate, so its drift between
    // searches is used. Its measured frequency can be wrong by `widest_band_hz`. The apparent drift
    // that such an error could cause is subtracted from the measured drift.
    const double rate_hz_s = one.last.steady()
                                 ? std::min(std::abs(one.last.rate_hz_s), std::abs(one.drift_hz_s))
                                 : std::abs(one.drift_hz_s) - widest_band_hz / one.drift_span_s;
    return one.evidence[doppler] || (one.streak >= proving_surveys && rate_hz_s > orbit_rate_hz_s);
}

// Returns whether the signal's level has changed gradually, as a beacon's does in rain.
bool fades_like_rain(const known_line& one, const score_context& all)
{
    const bool switched_on =
        one.first_s > all.trusted_since_s + reacquisition_s && one.first_dbhz > strong_dbhz;
    // Carriers other than the beacon can fade too. If this signal was ever received together with
    // the current beacon, its fade is ignored in two cases:
    // - This signal was switched on after the beacon was found.
    // - The beacon has itself faded or scintillated, and so is known to be genuine.
    const bool outranked =
        one.evidence[beside] && all.beacon &&
        (switched_on || all.beacon->evidence[weather] || all.beacon->scintillates());
    return one.swing_db() > weather_db && !outranked;
}

bool shows_weather(const known_line& one, const score_context& all)
{
    return one.evidence[weather] || fades_like_rain(one, all);
}

bool is_far_weaker(const known_line& one, const score_context& all)
{
    return !one.evidence[weather] && any_other(one, all, [&](const known_line& other) {
        return detected_now(other) && competes(other) &&
               other.power.now_db() > one.power.best_db() + far_db;
    });
}

bool was_beside(const known_line& one, const score_context& all)
{
    if (same(one, all.beacon) || one.evidence[successor])
        return false;
    return one.evidence[beside] || (detected_now(one) && all.beacon && detected_now(*all.beacon) &&
                                    !all.beacon->evidence[far_weaker]);
}

// Returns whether the signal kept its level while another signal faded, which suggests a spur.
bool stayed_unfaded(const known_line& one, const score_context&)
{
    return one.unshared_fade_db > 0 && !one.evidence[doppler];
}

double unshared_fade_db(const known_line& one, const score_context& all)
{
    double deepest_db = one.unshared_fade_db;
    for (const known_line& other : all.lines)
        if (other.last.eligible && detected_now(one) && detected_now(other) &&
            fades_like_rain(other, all) && one.power.smooth_s() > other.power.swing_age_s() &&
            other.power.best_db() > one.power.best_db() - far_db)
            deepest_db = std::max(deepest_db, other.swing_db());
    // This signal counts as having kept its level if it moved by less than half of `deepest_db`,
    // the deepest fade of any other signal. Some movement is allowed, because even a spur dips when
    // a second spur drifts past it.
    return one.swing_db() < deepest_db / 2 ? deepest_db : 0;
}

struct evidence {
    kind name;
    int weight;
    const char* words;
    bool (*holds)(const known_line&, const score_context&);
};

// The rules are evaluated in this order, because later rules use the results of earlier ones.
constexpr std::array<evidence, kinds> all_evidence{{
    {stored, -5, "was stored as a spur", is_stored},
    {horizon, -5, "was detected while the satellite was below the horizon", was_under_horizon},
    {weather, 10, "has faded gradually, as in rain", shows_weather},
    {doppler, 10, "has the Doppler rate of a low orbit", has_doppler},
    {paired, 10, "has the same frequency shift as the other tone", is_paired},
    {first, 5, "was clearly the strongest at the start", was_first},
    {dc_offset, -5, "is at 0 Hz with a constant phase, like a DC offset", may_be_dc_offset},
    {successor, 5, "appeared after the beacon ended, at a similar level", took_over},
    {strongest, 3, "is the strongest", is_strongest},
    {nearest, 1, "is also the nearest to the listed frequency", is_nearest},
    {far_weaker, -5, "is far weaker than another signal", is_far_weaker},
    {beside, -3, "was detected together with the beacon", was_beside},
    {unfaded, -10, "kept its level while another signal faded", stayed_unfaded},
}};
} // namespace

void update_evidence(std::vector<known_line>& lines, const score_context& context)
{
    for (known_line& known : lines)
        known.unshared_fade_db = unshared_fade_db(known, context);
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

bool known_not_to_be_beacon(const known_line& one)
{
    return score(one) < trusted_score &&
           (one.evidence[beside] || one.evidence[horizon] || one.evidence[stored]);
}

bool is_successor(const known_line& one) { return one.evidence[successor]; }

bool is_unfaded(const known_line& one) { return one.evidence[unfaded]; }

} // namespace gr::kaisac
