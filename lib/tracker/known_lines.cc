// SPDX-License-Identifier: GPL-3.0-or-later
#include "known_lines.h"

namespace gr::kaisac
{

namespace
{
// A detection belongs to a known signal if it is close enough to the predicted frequency. The
// tolerance is the sum of three terms: measurement error, oscillator drift and Doppler error.
constexpr double same_line_hz = 15; // The frequency error in measuring a weak signal.
// The frequency random walk of a free-running oscillator, in Hz per square root of a second.
constexpr double wander_hz_root_s = 30;
// The predicted Doppler change may be wrong by this fraction, because the Doppler rate varies
// during a pass.
constexpr double rate_uncertainty = 0.3;
// The allowance for an oscillator's random walk grows with the time since a signal was last
// detected. That time is capped at this value.
constexpr double longest_wander_s = 60;
// When detections are matched to known signals, a spread or modulated signal gets this extra
// frequency tolerance. It is a fraction of own_band_hz(), the half-width of such a signal.
constexpr double same_wide_line_bands = 0.6;
// While the loop is locked to a carrier, a spread signal detected close to that carrier counts as
// part of it. This is the largest distance between them, as a fraction of own_band_hz().
constexpr double skirt_bands = 0.3;

// A signal counts as absent once this many spectrum searches in a row have missed it. A weak signal
// that is still present is seldom missed so often.
constexpr int most_misses = 5;
// A signal is forgotten when it has been missing for this long. Its frequency tolerance is by then
// so wide that any new signal nearby would be mistaken for it.
constexpr double remembered_s = 30;
// Measurements are ignored for this long after a loss of phase lock. When a carrier is switched
// off, its last frames have power but no lock. They would wrongly mark it as spread by phase noise.
constexpr double unlocking_s = 0.5;
constexpr size_t most_lines = 64; // This bounds the cost of a search in a crowded band.

double tolerance_hz(const known_line& known, double time_s)
{
    const double age_s = std::min(time_s - known.heard_s, longest_wander_s);
    return same_line_hz + wander_hz_root_s * std::sqrt(age_s) +
           rate_uncertainty * std::abs(known.expected_hz(time_s) - known.last.freq_hz);
}
} // namespace

void known_lines::add_spur(double freq_hz)
{
    line spur{freq_hz};
    spur.amplitude = 1;
    // The spur may have drifted since it was stored. Its time of detection is therefore set in the
    // past, far enough to give the widest frequency tolerance.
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

bool known_lines::is_alone(const known_line& known, const line& detected, double time_s) const
{
    const bool in_skirts =
        d_following && !followed()->last.steady() && in_own_band(detected.freq_hz);
    // Returns whether the detection's level can be trusted. It cannot in three cases:
    // - The detection is in the band of a tracked signal that is spread or modulated.
    // - A known carrier appears spread, as it does if it is switched off during the search.
    // - Another carrier is too close to be resolved.
    return !in_skirts && !(known.predictable() && detected.wide) &&
           std::none_of(all.begin(), all.end(), [&](const known_line& other) {
               return &other != &known && other.predictable() && other.misses < most_misses &&
                      std::abs(other.expected_hz(time_s) - detected.freq_hz) < resolved_hz;
           });
}

// Returns whether a known carrier is so close to the tracked signal that a spectrum search cannot
// detect it. Such a carrier is not counted as missing.
bool known_lines::is_masked(const known_line& known, double time_s) const
{
    if (!d_following || !known.predictable())
        return false;
    return std::abs(known.expected_hz(time_s) - followed()->last.freq_hz) <
           same_wide_line_bands * d_own_band_hz;
}

void known_lines::add_detection(known_line& known, const line& detected, double time_s) const
{
    known.update(detected, time_s, is_alone(known, detected, time_s));
    known.note_sidebands(detected, time_s);
    known.detections++;
    known.streak = known.misses ? 1 : known.streak + 1;
    known.misses = 0;
}

// Matches a known carrier to a detection that has the predicted frequency and about the same power.
bool known_lines::claim_carrier(known_line& known, double time_s, std::vector<line>& detected) const
{
    const auto found = std::find_if(detected.begin(), detected.end(), [&](const line& one) {
        return one.steady() &&
               std::abs(one.freq_hz - known.expected_hz(time_s)) <
                   2 * known.uncertainty_hz(time_s) &&
               std::abs(to_db(one.carrier_power / known.carrier_power.value)) < weather_db;
    });
    if (found == detected.end())
        return false;
    // A carrier close to the beacon can merge with a spectral line of the beacon's modulation. The
    // carrier's measured frequency and drift are then wrong. So a detection close to the beacon is
    // recorded only if it has less than twice the carrier's usual power.
    if (!is_masked(known, time_s) || found->power() < 2 * known.carrier_power.value)
        add_detection(known, *found, time_s);
    detected.erase(found);
    return true;
}

bool known_lines::claim(known_line& known, double time_s, std::vector<line>& detected) const
{
    const bool is_followed = known.number == d_followed;
    const double expected_hz = known.expected_hz(time_s);
    auto best = detected.end();
    double least = 1;
    for (auto one = detected.begin(); one != detected.end(); ++one) {
        const bool spread = !one->steady() || !known.last.steady();
        // Unless `known` is the tracked signal, skip this detection in two cases:
        // - Only one of the two is at 0 Hz. The radio's DC offset never moves to or from there.
        // - `known` is a carrier, but the detection has no carrier and lies in the tracked signal's
        //   band. The detection is then probably part of the tracked signal.
        if (!is_followed && (one->at_center() != known.last.at_center() ||
                             (known.last.steady() && spread && in_own_band(one->freq_hz))))
            continue;
        // A detection that is much weaker than `known` needs a stricter test. Both must be
        // carriers, and the frequency of `known` must be predictable. `reach_hz` is also smaller.
        const bool weaker =
            known.detections && to_db(one->power()) < known.power.now_db() - 2 * weather_db;
        if (weaker && !(known.predictable() && one->steady()))
            continue;
        const double reach_hz =
            known.predictable() && (weaker || !is_followed)
                ? std::min(2 * known.uncertainty_hz(time_s), tolerance_hz(known, time_s))
                : tolerance_hz(known, time_s) + spread * same_wide_line_bands * d_own_band_hz;
        if (const double off = std::abs(one->freq_hz - expected_hz) / reach_hz; off < least) {
            least = off;
            best = one;
        }
    }
    if (best == detected.end())
        return false;
    add_detection(known, *best, time_s);
    detected.erase(best);
    return true;
}

// A modulated signal can contain strong carriers, for example during pauses in its data. Returns
// the power above which a carrier is taken to be part of the tracked signal, and not a spur. The
// limit is a quarter of the tracked signal's power.
double known_lines::least_own_power() const { return from_db(followed()->power.now_db()) / 4; }

std::optional<line> known_lines::claim_own(std::vector<line>& detected) const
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
    const auto first = std::stable_partition(detected.begin(), detected.end(),
                                             [&](const line& one) { return !is_own(one); });
    std::optional<line> found;
    if (first != detected.end())
        found = *first;
    detected.erase(first, detected.end());
    return found;
}

std::optional<line>
known_lines::add_survey(double time_s, std::vector<line> detected, bool following)
{
    d_following = following;
    // The steps below assign the detections to known signals. The signals whose frequency is known
    // most precisely are served first.
    const bool locked = following && followed()->last.steady();
    std::optional<line> own = locked ? claim_own(detected) : std::nullopt;
    const auto open = [&](const known_line& known) {
        return known.heard_s < time_s && !(following && known.number == d_followed);
    };
    for (auto& known : all)
        if (open(known) && known.number != d_followed && known.last.steady() && known.detections)
            claim_carrier(known, time_s, detected);
    if (following && !locked)
        own = claim_own(detected);
    if (own)
        followed()->note_sidebands(*own, time_s);

    const auto reach_hz = [&](const known_line& known) {
        return (known.predictable() ? 0 : tolerance_hz(known, time_s)) +
               !known.last.steady() * same_wide_line_bands * d_own_band_hz;
    };
    std::stable_sort(all.begin(), all.end(),
                     [&](const auto& a, const auto& b) { return reach_hz(a) < reach_hz(b); });
    for (const bool established : {true, false})
        for (auto& known : all)
            if (open(known) && (known.established() || known.number == d_followed) == established &&
                !is_masked(known, time_s))
                known.misses += !claim(known, time_s, detected);
    for (const line& one : detected)
        add_detection(all.emplace_back(known_line{++d_count, one, time_s, time_s}), one, time_s);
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
        if (known.misses == 0 || (known.stored && !known.detections))
            return true;
        // The last search missed `known`. Forget it at once if it was probably part of the tracked
        // signal's modulation. That is assumed if it lies in the tracked signal's band and its
        // frequency is unpredictable. A weak carrier is exempt, because it may be a spur.
        if (in_own_band(known.last.freq_hz) && !known.predictable() &&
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
        if (known.number == d_followed || !known.last.steady() || !known.detections ||
            known.misses >= most_misses || !(known.predictable() || locked))
            continue;
        const double freq_hz = known.expected_hz(time_s);
        lines.push_back({freq_hz, known.expected_hz(time_s + 1) - freq_hz,
                         known.uncertainty_hz(time_s), known.carrier_power.value, known.number});
    }
    return lines;
}

bool known_lines::has_unconfirmed_neighbour() const
{
    return std::any_of(all.begin(), all.end(), [&](const known_line& known) {
        return known.number != d_followed && !known.established() && !known.misses &&
               in_own_band(known.last.freq_hz);
    });
}

} // namespace gr::kaisac
