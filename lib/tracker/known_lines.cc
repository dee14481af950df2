// SPDX-License-Identifier: GPL-3.0-or-later
#include "known_lines.h"

namespace gr::kaisac
{

namespace
{
// How far a line may be from where its rate would put it: a weak line's own error, the wander and
// the drift of a free oscillator, and a pass's change of rate.
constexpr double same_line_hz = 15, wander_hz_root_s = 30, drift_hz_s = 3, rate_doubt = 0.3;
constexpr double same_wide_line_bands = 0.6, skirt_bands = 0.3;

constexpr double level_memory_s = 6;         // three surveys
constexpr double weakest_swinging_dbhz = 30; // under this, noise alone makes a swing of 3 dB
// More than a survey's noise, and three times the rms slope of a 10 dB fade.
constexpr double jump_db = 2.5, fastest_fade_db_s = 0.3;

constexpr int most_misses = 5; // a weak line is missed now and then, but seldom so often in a row
// By then its tolerance is 2.5 kHz, and it could claim any line.
constexpr double remembered_s = 600;
constexpr size_t most_lines = 64;     // bounds the cost of a survey in a crowded band
constexpr double recalled_age_s = 60; // a spur may then have moved 400 Hz since the last run

double tolerance_hz(const known_line& known, double time_s)
{
    const double age_s = time_s - known.heard_s;
    return same_line_hz + wander_hz_root_s * std::sqrt(age_s) +
           (drift_hz_s + rate_doubt * std::abs(known.last.rate_hz_s)) * age_s;
}

void hear(known_line& known, const line& heard, double time_s)
{
    const double step_s = time_s - known.heard_s;
    const auto level_db = [](const line& one) {
        return std::max(to_db(one.cn0_hz), weakest_swinging_dbhz);
    };
    known.keyed |= known.hearings && std::abs(level_db(heard) - level_db(known.last)) >
                                         jump_db + fastest_fade_db_s * step_s;
    known.last = heard;
    known.heard_s = time_s;
    known.hearings++;
    known.streak = known.misses ? 1 : known.streak + 1;
    known.misses = 0;
    known.add_level(heard.cn0_hz, step_s);
    known.power_db.add(to_db(heard.power()), step_s > 0 ? level_memory_s / step_s : 1);
    known.most_power_db = std::max(known.most_power_db, known.power_db.value);
    known.least_power_db = std::min(known.least_power_db, known.power_db.value);
}
} // namespace

void known_line::add_level(double cn0_hz, double step_s)
{
    level_db.add(to_db(cn0_hz), step_s > 0 ? level_memory_s / step_s : 1);
    best_db = std::max(best_db, level_db.value);
    worst_db = std::min(worst_db, std::max(level_db.value, weakest_swinging_dbhz));
}

void known_lines::add_spur(double freq_hz)
{
    line spur{freq_hz};
    spur.amplitude = 1;
    known_line& known = all.emplace_back(known_line{++d_count, spur, 0, -recalled_age_s});
    known.misses = 1;
    known.passed_over = known.recalled = true;
}

known_line* known_lines::find(int number)
{
    const auto found =
        std::find_if(all.begin(), all.end(), [&](const auto& one) { return one.number == number; });
    return found == all.end() ? nullptr : &*found;
}

bool known_lines::in_own_band(double freq_hz) const
{
    return beacon() && std::abs(freq_hz - beacon()->last.freq_hz) < 1.1 * d_own_band_hz;
}

bool known_lines::claim(known_line& known, double time_s, std::vector<line>& heard) const
{
    const double expected_hz = known.last.freq_hz + known.last.rate_hz_s * (time_s - known.heard_s);
    auto best = heard.end();
    double least = 1;
    for (auto one = heard.begin(); one != heard.end(); ++one) {
        const bool smeared = !one->steady() || !known.last.steady();
        // A spur never becomes a band, nor the leak another line; a beacon may do either.
        if (known.number != d_beacon &&
            (one->at_center() != known.last.at_center() ||
             (known.last.steady() && smeared && in_own_band(one->freq_hz))))
            continue;
        const double off =
            std::abs(one->freq_hz - expected_hz) /
            (tolerance_hz(known, time_s) + smeared * same_wide_line_bands * d_own_band_hz);
        if (off < least) {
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

// A line in a wide beacon's band is a spur only while the rest of the band outweighs it. Otherwise
// it is one of the keyed tones, or the data have stood still.
std::optional<line> known_lines::claim_own(std::vector<line>& heard) const
{
    const line& followed = beacon()->last;
    const auto is_own = [&](const line& one) {
        const double apart_hz = std::abs(one.freq_hz - followed.freq_hz);
        if (!one.steady())
            return apart_hz <
                   (followed.steady() ? skirt_bands : same_wide_line_bands) * d_own_band_hz;
        if (followed.steady())
            return apart_hz < same_line_hz;
        return apart_hz < d_own_band_hz && one.cn0_hz > followed.cn0_hz / 4;
    };
    const auto first = std::stable_partition(heard.begin(), heard.end(),
                                             [&](const line& one) { return !is_own(one); });
    std::optional<line> own;
    if (first != heard.end())
        own = *first;
    heard.erase(first, heard.end());
    return own;
}

std::optional<line> known_lines::add_survey(double time_s, std::vector<line> heard, bool following)
{
    // A locked beacon is the best known line, and a wide one the least: the best known claim first.
    std::optional<line> own;
    if (following && beacon()->last.steady())
        own = claim_own(heard);
    const auto reach_hz = [&](const known_line& known) {
        return tolerance_hz(known, time_s) +
               !known.last.steady() * same_wide_line_bands * d_own_band_hz;
    };
    std::stable_sort(all.begin(), all.end(),
                     [&](const auto& a, const auto& b) { return reach_hz(a) < reach_hz(b); });
    const auto claim_all = [&](bool established) {
        for (auto& known : all)
            if (!(following && known.number == d_beacon) &&
                (known.established() || known.number == d_beacon) == established &&
                known.heard_s < time_s)
                known.misses += !claim(known, time_s, heard);
    };
    claim_all(true);
    if (following && !beacon()->last.steady())
        own = claim_own(heard);
    claim_all(false);
    for (const line& one : heard)
        hear(all.emplace_back(known_line{++d_count, one, time_s, time_s}), one, time_s);
    forget(time_s);
    return own;
}

void known_lines::forget(double time_s)
{
    const auto kept = [&](const known_line& known) {
        if (known.number == d_beacon || known.misses == 0)
            return true;
        if (known.followed_s > 0 && !known.passed_over)
            return true; // a beacon that was lost may come back
        if (in_own_band(known.last.freq_hz))
            return known.established() && known.misses < most_misses;
        return (known.last.steady() || known.established()) &&
               time_s - known.heard_s < remembered_s;
    };
    std::vector<known_line> left;
    for (const auto& known : all)
        if (kept(known) && (left.size() < most_lines || known.number == d_beacon || !known.misses))
            left.push_back(known);
    all = std::move(left);
}

std::vector<line> known_lines::neighbours() const
{
    std::vector<line> lines;
    const bool locked = beacon() && beacon()->last.steady();
    for (const auto& known : all)
        if (known.number != d_beacon && known.last.steady() && known.hearings &&
            known.misses < most_misses && (known.established() || locked))
            lines.push_back(known.last);
    return lines;
}

bool known_lines::neighbour_in_doubt() const
{
    return std::any_of(all.begin(), all.end(), [&](const known_line& known) {
        return known.number != d_beacon && !known.established() && in_own_band(known.last.freq_hz);
    });
}

} // namespace gr::kaisac
