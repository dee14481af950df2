// SPDX-License-Identifier: GPL-3.0-or-later
#include "known_lines.h"

namespace gr::kaisac
{

namespace
{
// How far a line may be from where its drift would put it: a weak line's own error, the wander of a
// free oscillator, and a pass's change of rate. Further off, it is another line.
constexpr double same_line_hz = 15, wander_hz_root_s = 30, rate_doubt = 0.3, longest_wander_s = 60;
constexpr double same_wide_line_bands = 0.6, skirt_bands = 0.3;

constexpr int most_misses = 5; // a weak line is missed now and then, but seldom so often in a row
constexpr double remembered_s =
    30; // after that it could be taken for any line that comes up near it
constexpr double unlocking_s = 0.5; // a line that ends loses its phase first
constexpr size_t most_lines = 64;   // bounds the cost of a survey in a crowded band

double tolerance_hz(const known_line& known, double time_s)
{
    const double age_s = std::min(time_s - known.heard_s, longest_wander_s);
    return same_line_hz + wander_hz_root_s * std::sqrt(age_s) +
           rate_doubt * std::abs(known.expected_hz(time_s) - known.last.freq_hz);
}
} // namespace

void known_lines::add_spur(double freq_hz)
{
    line spur{freq_hz};
    spur.amplitude = 1;
    // It may have wandered as far as any line since the last run.
    known_line& known = all.emplace_back(known_line{++d_count, spur, 0, -longest_wander_s});
    known.misses = 1;
    known.stored = true;
}

known_line* known_lines::find(int number)
{
    const auto found =
        std::find_if(all.begin(), all.end(), [&](const auto& one) { return one.number == number; });
    return found == all.end() ? nullptr : &*found;
}

bool known_lines::in_own_band(double freq_hz) const
{
    return followed() && std::abs(freq_hz - followed()->last.freq_hz) < 1.1 * d_own_band_hz;
}

bool known_lines::is_alone(const known_line& known, const line& heard, double time_s) const
{
    const bool in_skirts = d_following && !followed()->last.steady() && in_own_band(heard.freq_hz);
    // A carrier looks wide with another beside it, and in the survey in which it ends.
    return !in_skirts && !(known.pure() && heard.wide) &&
           std::none_of(all.begin(), all.end(), [&](const known_line& other) {
               return &other != &known && other.pure() && other.misses < most_misses &&
                      std::abs(other.expected_hz(time_s) - heard.freq_hz) < resolved_hz;
           });
}

// A survey cannot hear a carrier under the followed line, which says nothing of its being there.
bool known_lines::is_masked(const known_line& known, double time_s) const
{
    if (!d_following || !known.pure())
        return false;
    return std::abs(known.expected_hz(time_s) - followed()->last.freq_hz) <
           same_wide_line_bands * d_own_band_hz;
}

void known_lines::hear(known_line& known, const line& heard, double time_s) const
{
    known.update(heard, time_s, is_alone(known, heard, time_s));
    known.note_sidebands(heard, time_s);
    known.hearings++;
    known.streak = known.misses ? 1 : known.streak + 1;
    known.misses = 0;
}

// A carrier that is where its drift led, and as strong as before, is the same one.
bool known_lines::claim_carrier(known_line& known, double time_s, std::vector<line>& heard) const
{
    const auto found = std::find_if(heard.begin(), heard.end(), [&](const line& one) {
        return one.steady() &&
               std::abs(one.freq_hz - known.expected_hz(time_s)) < 2 * known.doubt_hz(time_s) &&
               std::abs(to_db(one.carrier_power / known.carrier_power.value)) < weather_db;
    });
    if (found == heard.end())
        return false;
    // Where a keyed beacon's tone has most of the power, the fit gives a wrong frequency and drift.
    if (!is_masked(known, time_s) || found->power() < 2 * known.carrier_power.value)
        hear(known, *found, time_s);
    heard.erase(found);
    return true;
}

bool known_lines::claim(known_line& known, double time_s, std::vector<line>& heard) const
{
    const bool is_followed = known.number == d_followed;
    const double expected_hz = known.expected_hz(time_s);
    auto best = heard.end();
    double least = 1;
    for (auto one = heard.begin(); one != heard.end(); ++one) {
        const bool smeared = !one->steady() || !known.last.steady();
        // A spur never becomes a band, nor the leak another line; a beacon may do either.
        if (!is_followed && (one->at_center() != known.last.at_center() ||
                             (known.last.steady() && smeared && in_own_band(one->freq_hz))))
            continue;
        // What is far weaker is the same line only if it is just where that one was.
        const bool weaker =
            known.hearings && to_db(one->power()) < known.power.now_db() - 2 * weather_db;
        if (weaker && !(known.pure() && one->steady()))
            continue;
        const double reach_hz =
            known.pure() && (weaker || !is_followed)
                ? std::min(2 * known.doubt_hz(time_s), tolerance_hz(known, time_s))
                : tolerance_hz(known, time_s) + smeared * same_wide_line_bands * d_own_band_hz;
        if (const double off = std::abs(one->freq_hz - expected_hz) / reach_hz; off < least) {
            least = off;
            best = one;
        }
    }
    if (best == heard.end())
        return false;
    hear(known, *best, time_s);
    heard.erase(best);
    return true;
}

// A line this strong in a wide line's band is one of its keyed tones, or its data have stood still.
double known_lines::least_own_power() const { return from_db(followed()->power.now_db()) / 4; }

std::optional<line> known_lines::claim_own(std::vector<line>& heard) const
{
    const line& own = followed()->last;
    const auto is_own = [&](const line& one) {
        const double apart_hz = std::abs(one.freq_hz - own.freq_hz);
        if (!one.steady())
            return apart_hz < (own.steady() ? skirt_bands : same_wide_line_bands) * d_own_band_hz;
        if (own.steady())
            return apart_hz < same_line_hz;
        return apart_hz < d_own_band_hz && one.power() > least_own_power();
    };
    const auto first = std::stable_partition(heard.begin(), heard.end(),
                                             [&](const line& one) { return !is_own(one); });
    std::optional<line> found;
    if (first != heard.end())
        found = *first;
    heard.erase(first, heard.end());
    return found;
}

std::optional<line> known_lines::add_survey(double time_s, std::vector<line> heard, bool following)
{
    // Lines are matched in the order of how well their frequency is known.
    d_following = following;
    const bool locked = following && followed()->last.steady();
    std::optional<line> own = locked ? claim_own(heard) : std::nullopt;
    const auto open = [&](const known_line& known) {
        return known.heard_s < time_s && !(following && known.number == d_followed);
    };
    for (auto& known : all)
        if (open(known) && known.number != d_followed && known.last.steady() && known.hearings)
            claim_carrier(known, time_s, heard);
    if (following && !locked)
        own = claim_own(heard);
    if (own)
        followed()->note_sidebands(*own, time_s);

    const auto reach_hz = [&](const known_line& known) {
        return (known.pure() ? 0 : tolerance_hz(known, time_s)) +
               !known.last.steady() * same_wide_line_bands * d_own_band_hz;
    };
    std::stable_sort(all.begin(), all.end(),
                     [&](const auto& a, const auto& b) { return reach_hz(a) < reach_hz(b); });
    for (const bool established : {true, false})
        for (auto& known : all)
            if (open(known) && (known.established() || known.number == d_followed) == established &&
                !is_masked(known, time_s))
                known.misses += !claim(known, time_s, heard);
    for (const line& one : heard)
        hear(all.emplace_back(known_line{++d_count, one, time_s, time_s}), one, time_s);
    forget(time_s);
    return own;
}

void known_lines::add_followed(double time_s, const line& measured)
{
    known_line& own = *followed();
    if (own.at_center && own.cn0.now_db() > strong_dbhz)
        own.phase.add(measured.phase_cycles, to_db(measured.power()), time_s - own.heard_s);
    if (measured.steady() || !own.last.steady() || time_s - own.heard_s > unlocking_s)
        own.update(measured, time_s, true);
}

void known_lines::remove(int number)
{
    if (known_line* known = find(number); known && number != d_kept)
        all.erase(all.begin() + (known - all.data()));
}

void known_lines::forget(double time_s)
{
    const auto kept = [&](const known_line& known) {
        if (known.misses == 0 || (known.stored && !known.hearings))
            return true;
        // A weak spur in the skirts is heard only now and then. A strong one would be every time.
        if (in_own_band(known.last.freq_hz) && !known.pure() &&
            (!known.last.steady() || known.carrier_power.value > least_own_power()))
            return false;
        return (known.last.steady() || known.established()) &&
               (known.misses < most_misses || time_s - known.heard_s < remembered_s);
    };
    std::vector<known_line> left;
    for (const auto& known : all)
        if (known.number == d_followed || known.number == d_kept ||
            (kept(known) && (left.size() < most_lines || !known.misses)))
            left.push_back(known);
    all = std::move(left);
}

std::vector<neighbour> known_lines::neighbours(double time_s) const
{
    std::vector<neighbour> lines;
    const bool locked = followed() && followed()->last.steady();
    for (const auto& known : all) {
        if (known.number == d_followed || !known.last.steady() || !known.hearings ||
            known.misses >= most_misses || !(known.pure() || locked))
            continue;
        const double freq_hz = known.expected_hz(time_s);
        lines.push_back({freq_hz, known.expected_hz(time_s + 1) - freq_hz, known.doubt_hz(time_s),
                         known.carrier_power.value, known.number});
    }
    return lines;
}

bool known_lines::neighbour_in_doubt() const
{
    return std::any_of(all.begin(), all.end(), [&](const known_line& known) {
        return known.number != d_followed && !known.established() && !known.misses &&
               in_own_band(known.last.freq_hz);
    });
}

} // namespace gr::kaisac
