// SPDX-License-Identifier: GPL-3.0-or-later
#include "beacon_check.h"

namespace gr::kaisac
{

namespace
{
// Tones whose frequencies differ by more than this fraction fade too differently to be averaged.
constexpr double same_band = 0.05;
// The ratio of the two tones' fades is modelled as 1 + x. The excess x is fitted by least squares
// over `ratio_memory_s`, and is limited to +/- `largest_excess`. `dry_db2` is added to the fit's
// denominator, so that x stays near 0 when there is no fade to measure.
constexpr double ratio_memory_s = 600, dry_db2 = 0.05, largest_excess = 0.15;
constexpr size_t most_carriers = 16;
// The C/N0 that an external receiver reports can stop falling in a deep fade. Only readings below
// this value are suspected of that.
constexpr double highest_floor_dbhz = 35;
constexpr double db_per_neper = 8.685889638, least_sigma_db = 0.005;
constexpr double placeholder_s = 60, placeholder_jump_db = 15;
constexpr double earth_radius_m = 6371e3, geostationary_m = 35786e3, stationary_m = 500e3;
// The fade forecaster restarts if the free-space loss changes by more than this between readings.
// For readings over 1 s apart, the limit is per second. A real pass stays below 0.1 dB/s.
constexpr double largest_spreading_step_db = 0.5;

//! Returns the variance that thermal noise gives to a level measured over one epoch.
double thermal_db2(double cn0_hz, double epoch_s)
{
    return square(db_per_neper) / (2 * cn0_hz * epoch_s);
}

//! Returns the distance that the satellite would have if it were overhead. By default, the
//! clear-sky level applies at this distance. A geostationary satellite never passes overhead, so
//! its current distance is returned.
double overhead_range_m(const epoch& now)
{
    const double up_m = now.range_m * std::sin(now.elevation_deg * pi / 180);
    const double height_m =
        std::sqrt(square(earth_radius_m) + square(now.range_m) + 2 * earth_radius_m * up_m) -
        earth_radius_m;
    return std::abs(height_m - geostationary_m) > stationary_m ? height_m : now.range_m;
}

level_kind kind_of(const epoch& now)
{
    const bool known = now.level_kind >= 0 && now.level_kind <= double(level_kind::attenuation);
    return known ? level_kind(now.level_kind) : level_kind::none;
}
} // namespace

double level_of(const epoch& now, size_t tone)
{
    if (kind_of(now) != level_kind::none)
        return tone == 0 && std::isfinite(now.level_db) ? now.level_db : unknown;
    const bool in_band =
        tone == 0 || std::abs(now.tone[1].sky_hz / now.tone[0].sky_hz - 1) < same_band;
    return in_band && now.tone[tone].cn0_dbhz >= weakest_dbhz ? now.tone[tone].cn0_dbhz : unknown;
}

void beacon_check::reset_clear_sky()
{
    d_tones.clear();
    for (size_t tone = 0; tone < 2; tone++) {
        const bool from_clear_sky = d_kind == level_kind::fade || d_kind == level_kind::attenuation;
        baseline sky(d_kind == level_kind::none ? d_config.clear_sky_dbhz[tone]
                     : from_clear_sky           ? 0
                                                : d_config.clear_sky_level_db);
        if (d_recalled)
            sky.recall((*d_recalled)[tone]);
        const carrier first{0, input_check(sky)};
        d_tones.push_back({{first}, first});
    }
    d_link_range_m = d_first_range_m = d_config.clear_sky_range_m;
    d_fade_db = 0;
    d_forecaster.restart();
}

// Until it has locked, a receiver may repeat a placeholder that is far from any true level. Returns
// true at the first real reading after such a placeholder.
bool beacon_check::ends_placeholder(const epoch& now)
{
    const double level_db = std::fmax(level_of(now, 0), level_of(now, 1));
    if (std::isnan(d_first_db)) {
        d_first_db = level_db;
        d_first_s = now.time_s;
    }
    if (d_has_varied || !(d_has_varied = std::abs(level_db - d_first_db) > 0))
        return false;
    return std::abs(level_db - d_first_db) > placeholder_jump_db &&
           (d_first_db == 0 || now.time_s - d_first_s < placeholder_s);
}

std::array<sky_memory, 2> beacon_check::memory() const
{
    // The learned clear-sky levels exclude the receiver's gain steps and any difference in strength
    // between carriers. Add both back, because the next run will compare them with raw readings.
    std::array<sky_memory, 2> known;
    for (size_t tone = 0; tone < 2; tone++) {
        const carrier& own = trusted_carrier(tone);
        for (auto& way : known[tone] = own.check.sky().memory())
            for (double& level_db : way)
                level_db += own.gain_db + own.check.steps().total_db();
    }
    return known;
}

void beacon_check::recall(const std::array<sky_memory, 2>& known)
{
    d_recalled = known;
    reset_clear_sky();
}

std::array<double, 2> beacon_check::spreadings_db(const epoch& now)
{
    if (std::isnan(now.range_m))
        return {unknown, unknown};
    if (std::isnan(d_link_range_m)) {
        d_link_range_m = overhead_range_m(now);
        d_first_range_m = now.range_m;
    }
    return {2 * to_db(now.range_m / d_link_range_m), 2 * to_db(now.range_m / d_first_range_m)};
}

const beacon_check::carrier& beacon_check::trusted_carrier(size_t tone) const
{
    const tone_carriers& own = d_tones[tone];
    const auto found = std::find_if(own.known.begin(), own.known.end(),
                                    [&](const carrier& one) { return one.number == own.trusted; });
    return found == own.known.end() || own.trail.empty() ? own.first : *found;
}

// Selects the stored state of the carrier that the tracker is following, and creates it if the
// carrier is new. Returns the fade in dB to assume at the carrier's first reading, so that a
// carrier first seen in rain does not get too low a clear-sky level.
double beacon_check::take_carrier(const epoch& now, size_t tone)
{
    auto& known = d_tones[tone].known;
    const fade_trail& trail = d_tones[tone].trail;
    if (now.line[tone] == known.back().number)
        return d_fade_db;
    d_forecaster.restart();
    const auto found = std::find_if(known.begin(), known.end(), [&](const carrier& one) {
        return one.number == now.line[tone];
    });
    if (found != known.end()) {
        std::rotate(found, found + 1, known.end());
        return 0;
    }
    const bool replaces = std::isnan(now.line_fade_db[tone]);
    const carrier& from = replaces ? trusted_carrier(tone) : d_tones[tone].first;
    const carrier next{now.line[tone], input_check(from.check.sky()),
                       from.gain_db + from.check.steps().total_db(), replaces && !trail.empty()};
    if (known.size() == most_carriers)
        known.erase(known.begin() + (known.front().number == d_tones[tone].trusted));
    known.push_back(next);
    if (replaces)
        return trail.empty() ? d_fade_db : 0;
    const bool after_a_loss = !trail.empty() && now.time_s - trail.last().time_s > 2 * now.epoch_s;
    return std::max(now.line_fade_db[tone], after_a_loss ? trail.last().fade_db : 0);
}

// After the tracker switches carriers, this measures how much stronger the new carrier is, so that
// the fade can continue without a step. The measurement takes several readings. Returns false while
// it is in progress, and true once the carrier can be used.
bool beacon_check::has_taken_over(const epoch& now, size_t tone, double level_db)
{
    carrier& own = d_tones[tone].known.back();
    const fade_trail& trail = d_tones[tone].trail;
    if (own.taking_over) {
        own.first_seconds.add({now.time_s, trail.clear_db() - level_db}, trail.clear_db());
        own.taking_over = !own.first_seconds.shows_slope();
        own.gain_db += own.taking_over ? 0 : trail.gain_db(own.first_seconds);
    }
    return !own.taking_over;
}

// Returns nothing if the tone cannot be used. If the tone's level is at the lower limit of its
// range, the returned fade is a lower bound.
std::optional<checked_reading>
beacon_check::check(const epoch& now, size_t tone, beacon_state& state)
{
    const double level_db = level_of(now, tone);
    if (std::isnan(level_db))
        return {};
    const double known_fade_db = take_carrier(now, tone);
    if (!has_taken_over(now, tone, level_db))
        return {};
    tone_carriers& all = d_tones[tone];
    carrier& own = all.known.back();
    const bool bare = d_kind != level_kind::none;
    // An external receiver's reading can stop falling at its noise floor, whereas our own tracker
    // subtracts the noise. Two kinds of reading are therefore tested for a floor: any that is not a
    // C/N0 (`bare`), and a low C/N0 from an external receiver (whose carrier `number` is 0).
    const bool may_have_floor = bare || (own.number == 0 && level_db < highest_floor_dbhz);
    const double noise_db2 =
        d_forecaster.noise_db2() + (bare ? 0 : thermal_db2(from_db(level_db), now.epoch_s));
    const checked_reading checked =
        own.check.add({now.time_s, level_db - own.gain_db, state.step_s, noise_db2,
                       now.beacon_health, may_have_floor, 0, spreadings_db(now), known_fade_db});
    const bool unproven = now.unproven >> tone & 1, frozen = checked.health == input_health::frozen;
    if (state.health != input_health::floor && !((frozen || unproven) && usable(state.health)))
        state.health = unproven ? input_health::unproven : checked.health;
    if (unproven && !frozen)
        state.fade_db = checked.loss.fade_db;
    if (unproven || frozen)
        return {};
    if (std::exchange(all.trusted, own.number) != own.number)
        all.trail = {};
    all.trail.add({now.time_s, checked.loss.fade_db}, level_db + checked.loss.fade_db);
    all.raised_db = checked.loss.raised_db;
    return checked;
}

// Returns the mean of the tones' fades, weighted by their C/N0.
fade_belief beacon_check::measure(const epoch& now, beacon_state& state)
{
    double total_hz = 0, fade_db = 0, floor_share_db = 0, rebased_db = 0;
    for (size_t tone = 0; tone < 2; tone++) {
        const auto checked = check(now, tone, state);
        if (!checked)
            continue;
        restart_at_jump(d_forecaster, *checked);
        state.jumped |= checked->fell || checked->rose;
        state.forgot |= checked->forgot;
        floor_share_db = std::max(floor_share_db, checked->floor_share_db);
        level_loss own = checked->loss;
        // The second tone's fade differs from the first's by a few per cent. That ratio is fitted
        // and corrected for.
        if (tone == 1) {
            if (total_hz > 0) {
                d_excess_db2.add((fade_db - own.fade_db) * d_fade_db,
                                 ratio_memory_s / state.step_s);
                d_depth_db2.add(square(d_fade_db), ratio_memory_s / state.step_s);
            }
            own.fade_db *= 1 + std::clamp(d_excess_db2.value / (d_depth_db2.value + dry_db2),
                                          -largest_excess, largest_excess);
        }
        const double cn0_hz = d_kind == level_kind::none ? from_db(level_of(now, tone)) : 1;
        const double share = cn0_hz / (total_hz += cn0_hz);
        fade_db += share * (own.fade_db - fade_db);
        rebased_db += share * (own.rebased_db - rebased_db);
        state.loss.clear_sky_drop_db +=
            share * (own.clear_sky_drop_db - state.loss.clear_sky_drop_db);
        state.loss.spreading_db += share * (own.spreading_db - state.loss.spreading_db);
    }
    if (!(total_hz > 0))
        return {unknown, unknown};
    state.loss.fade_db = fade_db;
    state.loss.rebased_db = d_rebased_db += rebased_db;
    // `state.level_db` controls the uplink power, so take the correction for the receiver's noise
    // floor (`floor_share_db`) back out. Steady rain can be mistaken for a noise floor. The
    // correction would then exaggerate the fade, and too much power would be added.
    state.level_db = d_rebased_db - fade_db + floor_share_db;
    // If the input is not a C/N0, its thermal noise cannot be computed, so return the minimum
    // variance. The forecaster adds the noise that it learns from the readings.
    if (d_kind != level_kind::none)
        return {fade_db, square(least_sigma_db)};
    // Compute the noise variance from the expected C/N0, which follows from the previous fade
    // estimate. Using the measured C/N0 would give extra weight to readings that are high by
    // chance.
    const double expected_hz = total_hz * from_db(std::clamp(fade_db - d_fade_db, -10.0, 10.0));
    return {fade_db, thermal_db2(expected_hz, now.epoch_s) + square(least_sigma_db)};
}

beacon_state beacon_check::process(const epoch& now, double ahead_s)
{
    beacon_state state;
    const double since_epoch_s = now.time_s - std::exchange(d_epoch_time_s, now.time_s);
    state.forgot = ends_placeholder(now);
    if (state.forgot | (std::exchange(d_kind, kind_of(now)) != kind_of(now)) |
        (std::exchange(d_satellite, now.satellite) != now.satellite))
        reset_clear_sky();
    if (d_has_varied)
        d_recalled.reset();
    if (has_level(now)) {
        d_interval.add(now.time_s);
        state.is_new = true;
        state.step_s =
            d_interval.usual_s() > 1.5 * now.epoch_s ? d_interval.step_s(now.epoch_s) : now.epoch_s;
        state.lacks_rain_noise = d_kind == level_kind::level || d_kind == level_kind::attenuation;
        if (const fade_belief measured = measure(now, state); !std::isnan(measured.mean_db)) {
            const double before_db = std::exchange(d_spreading_db, state.loss.spreading_db);
            if (std::abs(d_spreading_db - before_db) >
                largest_spreading_step_db * std::max(state.step_s, 1.0))
                d_forecaster.restart();
            d_forecaster.add(now.time_s, {measured.mean_db - d_rebased_db, measured.variance_db2},
                             measured.mean_db, state.step_s, ahead_s);
        }
        d_last = state;
    } else if (d_interval.age_s(now.time_s) < 1.25 * (d_interval.step_s(0) - since_epoch_s)) {
        // The readings come less often than the epochs, and the next one is not yet overdue.
        state = d_last;
        state.is_new = state.jumped = state.forgot = false;
    } else if (std::isnan(d_first_db)) {
        state.health = input_health::none;
    }
    if (!std::isnan(state.level_db)) {
        const fade_forecast fade = d_forecaster.forecast(now.time_s, ahead_s).plus(d_rebased_db);
        state.fade_db = d_fade_db = fade.at[0].mean_db;
        state.fade = usable(state.health) ? fade : fade_forecast{};
    }
    for (const tone_carriers& tone : d_tones) {
        state.gain_db = std::max(state.gain_db, tone.known.back().check.steps().total_db());
        state.recent_gain_db =
            std::max(state.recent_gain_db, tone.known.back().check.steps().recent_db());
        state.loss.raised_db = std::max(state.loss.raised_db, tone.raised_db);
    }
    return state;
}

} // namespace gr::kaisac
