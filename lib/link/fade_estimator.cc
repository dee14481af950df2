// SPDX-License-Identifier: GPL-3.0-or-later
#include "fade_estimator.h"

namespace gr::kaisac
{

namespace
{
// Tones further apart fade too differently to be averaged.
constexpr double same_band = 0.05;
constexpr double ratio_memory_s = 600, dry_db2 = 0.05, largest_excess = 0.15;
constexpr size_t most_lines = 16;
constexpr double first_level_s = 3; // outlasts the settling of a new noise floor, and shows a slope
constexpr double highest_floor_dbhz =
    35; // an estimate of C/N0 flattens only where the tone is weak
constexpr double db_per_neper = 8.685889638, least_sigma_db = 0.005;
constexpr double noiseless_hz = 1e12; // the forecaster learns the noise of a level without a floor

constexpr double earth_radius_m = 6371e3, geostationary_m = 35786e3, stationary_m = 500e3;
constexpr double largest_spreading_step_db = 0.5; // a pass moves it by under 0.1 dB in a second

double thermal_db2(double cn0_hz, double epoch_s)
{
    return square(db_per_neper) / (2 * cn0_hz * epoch_s);
}

//! The range at which the link is as the user says. A stationary satellite never comes overhead.
double overhead_range_m(const epoch& now)
{
    const double up_m = now.range_m * std::sin(now.elevation_deg * pi / 180);
    const double height_m =
        std::sqrt(square(earth_radius_m) + square(now.range_m) + 2 * earth_radius_m * up_m) -
        earth_radius_m;
    return std::abs(height_m - geostationary_m) > stationary_m ? height_m : now.range_m;
}
} // namespace

fade_estimator::fade_estimator(const fade_config& config) : d_config(config) { forget_sky(); }

baseline fade_estimator::new_sky(size_t tone) const
{
    const bool from_clear_sky = d_kind == level_kind::fade || d_kind == level_kind::attenuation;
    return baseline(d_kind == level_kind::none ? d_config.clear_sky_dbhz[tone]
                    : from_clear_sky           ? 0
                                               : d_config.clear_sky_level_db);
}

void fade_estimator::forget_sky()
{
    for (size_t tone = 0; tone < 2; tone++) {
        line_sky first{0, new_sky(tone)};
        if (d_recalled)
            first.sky.recall((*d_recalled)[tone]);
        d_tones[tone] = {{first}, first};
    }
    d_link_range_m = d_first_range_m = d_config.clear_sky_range_m;
    d_last_fade_db = 0;
    d_raised_db = {};
    d_forecaster.restart();
}

std::array<sky_memory, 2> fade_estimator::memory() const
{
    // The next run knows nothing of the steps, nor of earlier lines.
    std::array<sky_memory, 2> known;
    for (size_t tone = 0; tone < 2; tone++) {
        const line_sky& own = trusted_sky(tone);
        for (auto& way : known[tone] = own.sky.memory())
            for (double& level_db : way)
                level_db += own.gain_db + own.check.steps.total_db();
    }
    return known;
}

void fade_estimator::recall(const std::array<sky_memory, 2>& known)
{
    d_recalled = known;
    forget_sky();
}

std::array<double, 2> fade_estimator::spreadings_db(const epoch& now)
{
    if (std::isnan(now.range_m))
        return {unknown, unknown};
    if (std::isnan(d_link_range_m)) {
        d_link_range_m = overhead_range_m(now);
        d_first_range_m = now.range_m;
    }
    return {2 * to_db(now.range_m / d_link_range_m), 2 * to_db(now.range_m / d_first_range_m)};
}

const line_sky& fade_estimator::trusted_sky(size_t tone) const
{
    const tone_skies& own = d_tones[tone];
    const auto found = std::find_if(own.lines.begin(), own.lines.end(), [&](const line_sky& one) {
        return one.line == own.trusted_line;
    });
    return found == own.lines.end() || own.trail.empty() ? own.first : *found;
}

// Returns the fade that the line is known to be in.
double fade_estimator::take_line(const epoch& now, size_t tone)
{
    auto& [lines, first, trusted_line, trail] = d_tones[tone];
    if (now.line[tone] == lines.back().line)
        return d_last_fade_db;
    d_forecaster.restart();
    const auto known = std::find_if(lines.begin(), lines.end(), [&](const line_sky& one) {
        return one.line == now.line[tone];
    });
    if (known != lines.end()) {
        std::rotate(known, known + 1, lines.end());
        return 0;
    }
    const bool stands_in = std::isnan(now.line_fade_db[tone]);
    line_sky next = stands_in ? trusted_sky(tone) : first;
    next.line = now.line[tone];
    next.taking_over = stands_in && !trail.empty();
    next.first_seconds = {};
    if (lines.size() == most_lines)
        lines.erase(lines.begin() + (lines.front().line == trusted_line));
    lines.push_back(next);
    if (stands_in)
        return trail.empty() ? d_last_fade_db : 0;
    const bool after_a_loss = !trail.empty() && now.time_s - trail.last_s() > 2 * now.epoch_s;
    return std::max(now.line_fade_db[tone], after_a_loss ? trail.last_fade_db() : 0);
}

// A new line takes over the fade where the old one left it. One reading is too rough for that.
bool fade_estimator::has_taken_over(const epoch& now, size_t tone, double level_db)
{
    line_sky& own = d_tones[tone].lines.back();
    if (!own.taking_over)
        return true;
    const fade_trail& trail = d_tones[tone].trail;
    own.first_seconds.add(now.time_s, trail.clear_db() - level_db, trail.clear_db());
    if (now.time_s - own.first_seconds.first_s() < first_level_s)
        return false;
    own.taking_over = false;
    own.gain_db += own.check.steps.total_db() + trail.gain_db(own.first_seconds);
    own.check = {};
    return true;
}

std::optional<level_loss>
fade_estimator::tone_loss(epoch& now, size_t tone, double level_db, beacon_loss& loss)
{
    const double known_fade_db = take_line(now, tone);
    if (!has_taken_over(now, tone, level_db))
        return {};
    line_sky& own = d_tones[tone].lines.back();
    const auto spreadings = spreadings_db(now);
    const bool bare = d_kind != level_kind::none;
    // The tracker takes the noise out of its own C/N0.
    const bool may_have_floor = bare || (own.line == 0 && level_db < highest_floor_dbhz);
    const double noise_db2 =
        d_forecaster.noise_db2() + (bare ? 0 : thermal_db2(from_db(level_db), now.epoch_s));
    const checked_reading checked =
        own.check.add({now.time_s, level_db, now.epoch_s, own.depth_db, noise_db2, may_have_floor},
                      {d_told, INFINITY, std::isnan(spreadings[0]) ? 0 : spreadings[0]});
    // A frozen or unproven tone is left out. One on its floor gives the least that the fade can be.
    const bool unproven = now.unproven >> tone & 1, frozen = checked.health == input_health::frozen;
    if (now.beacon_health != input_health::floor &&
        !((frozen || unproven) && usable(now.beacon_health)))
        now.beacon_health = unproven ? input_health::unproven : checked.health;
    if (frozen)
        return {};
    loss.jumped |= checked.change != level_steps::change::gently;
    if (checked.change == level_steps::change::rose)
        d_forecaster.restart();
    const level_loss measured =
        own.sky.measure(now, checked.level_db - own.gain_db, spreadings, known_fade_db);
    own.depth_db = measured.fade_db;
    if (!unproven)
        d_raised_db[tone] = measured.raised_db;
    if (unproven) {
        now.fade_db = measured.fade_db;
        return {};
    }
    if (std::exchange(d_tones[tone].trusted_line, own.line) != own.line)
        d_tones[tone].trail = {};
    d_tones[tone].trail.add(now.time_s, measured.fade_db, level_db + measured.fade_db);
    loss.floor_share_db = std::max(loss.floor_share_db, checked.floor_share_db);
    return measured;
}

double fade_estimator::confirm_step(double gain_db)
{
    const double step_db = d_tones[0].lines.back().check.steps.recent_db();
    if (!(step_db > 0 && std::abs(gain_db - step_db) < step_db / 2))
        return 0;
    for (auto& own : d_tones)
        own.lines.back().check.steps.confirm(INFINITY);
    return step_db;
}

// Tone 2 fades a few per cent more or less. The ratio is fitted, and `first_db` may be NaN.
double fade_estimator::as_tone_1(double second_db, double first_db, double step_s)
{
    if (!std::isnan(first_db)) {
        d_excess_db2.add((first_db - second_db) * d_last_fade_db, ratio_memory_s / step_s);
        d_depth_db2.add(square(d_last_fade_db), ratio_memory_s / step_s);
    }
    const double excess = d_excess_db2.value / (d_depth_db2.value + dry_db2);
    return second_db * (1 + std::clamp(excess, -largest_excess, largest_excess));
}

fade_belief fade_estimator::measure(epoch& now, beacon_loss& loss)
{
    const size_t tones = std::abs(now.tone[1].sky_hz / now.tone[0].sky_hz - 1) < same_band ? 2 : 1;
    double total_hz = 0;
    level_loss sum{};
    for (size_t k = 0; k < tones; k++) {
        const bool bare = d_kind != level_kind::none;
        const double level_db = bare ? now.level_db : now.tone[k].cn0_dbhz;
        if (bare ? k == 0 && std::isfinite(level_db) : level_db >= weakest_dbhz) {
            const double cn0_hz = bare ? noiseless_hz : from_db(level_db);
            d_had_level = true;
            const auto checked = tone_loss(now, k, level_db, loss);
            if (!checked)
                continue;
            level_loss own = *checked;
            if (k == 1)
                own.fade_db = as_tone_1(own.fade_db, sum.fade_db / total_hz, now.epoch_s);
            total_hz += cn0_hz;
            sum = {sum.fade_db + cn0_hz * own.fade_db, sum.sunk_db + cn0_hz * own.sunk_db,
                   sum.spreading_db + cn0_hz * own.spreading_db,
                   sum.rebased_db + cn0_hz * own.rebased_db};
        }
    }
    if (!(total_hz > 0))
        return {unknown, unknown};
    loss.sunk_db = sum.sunk_db / total_hz;
    loss.spreading_db = sum.spreading_db / total_hz;
    loss.rebased_db = d_rebased_db += sum.rebased_db / total_hz;
    // Weighed by its own level, a reading that noise has lifted would count for more.
    const double fade_db = sum.fade_db / total_hz;
    const double expected_hz =
        total_hz * from_db(std::clamp(fade_db - d_last_fade_db, -10.0, 10.0));
    return {fade_db, thermal_db2(expected_hz, now.epoch_s) + square(least_sigma_db)};
}

beacon_loss fade_estimator::process(epoch& now, double ahead_s)
{
    const bool known_kind =
        now.level_kind >= 0 && now.level_kind <= double(level_kind::attenuation);
    const auto kind = known_kind ? level_kind(now.level_kind) : level_kind::none;
    if (std::exchange(d_kind, kind) != kind || now.satellite != d_satellite)
        forget_sky();
    d_satellite = now.satellite;
    beacon_loss loss;
    now.fade_db = unknown;
    d_told = std::exchange(now.beacon_health, input_health::stale);
    const fade_belief measured = measure(now, loss);
    if (!d_had_level)
        now.beacon_health = input_health::none;
    now.above_clear_sky_db = std::min(std::round(std::max(d_raised_db[0], d_raised_db[1])), 255.0);
    now.level_step_db = std::max(d_tones[0].lines.back().check.steps.recent_db(),
                                 d_tones[1].lines.back().check.steps.recent_db());
    if (std::isnan(measured.mean_db))
        return loss;
    d_recalled.reset();
    // A smooth peak can pass for a floor. That may slow the link, but must not raise an uplink.
    loss.level_db = d_rebased_db - measured.mean_db + loss.floor_share_db;
    const double before_db = std::exchange(d_last_spreading_db, loss.spreading_db);
    if (std::abs(loss.spreading_db - before_db) >
        largest_spreading_step_db * std::max(now.epoch_s, 1.0))
        d_forecaster.restart();

    d_forecaster.add(now.time_s, {measured.mean_db - d_rebased_db, measured.variance_db2},
                     measured.mean_db, now.epoch_s, ahead_s);
    loss.lacks_rain_noise = d_kind == level_kind::level || d_kind == level_kind::attenuation;
    loss.fade = d_forecaster.forecast(now.time_s, ahead_s).plus(d_rebased_db);
    now.fade_db = d_last_fade_db = loss.fade.at[0].mean_db;
    if (!usable(now.beacon_health))
        loss.fade = {};
    return loss;
}

} // namespace gr::kaisac
