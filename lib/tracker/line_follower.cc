// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_follower.h"

#include <utility>

namespace gr::kaisac
{

namespace
{
// The samples are decimated before band_meter computes their spectrum. These are the rates used.
// - `coarse_rate_hz` is the minimum for a lone carrier. It leaves room to measure the noise.
// - `fine_rate_hz` is for a spread or modulated signal, which needs more bandwidth.
// - `crowded_rate_hz` is for an input with other strong signals, which would otherwise alias.
constexpr double coarse_rate_hz = 4000;
constexpr double fine_rate_hz = 40e3;
constexpr double crowded_rate_hz = 160e3;
// The samples are decimated by summing them in blocks. Blocks of at least this length are summed by
// `mixer`. Its overhead per call is too high for shorter blocks, so band_meter sums those itself.
constexpr size_t shortest_summed_span = 16;

// After a loss of lock, the power in the band is attributed to the tracked signal only if it is
// within this much of the earlier level.
constexpr double same_level_db = 4;
// The phase-locked loop is about to lose lock if the carrier power that it measures drops by this
// much while the total power in the signal's band does not.
constexpr double slipping_db = 2;
// A signal that is tracked by its band power has ended if its level drops abruptly by this much.
constexpr double ended_db = 7;
// When a pure carrier loses phase lock, tracking continues only if its power is found in each of
// this many following frames. After those frames, brief gaps in the signal are tolerated.
constexpr int trusted_frames = 3;
// Without phase lock, the signal is tracked by the power in a band around its frequency. Tracking
// ends when that band has held only noise for this long.
constexpr double longest_empty_s = 1;

// Without phase lock, an alpha-beta filter tracks the frequency. Its gains, `freq_gain` and
// `rate_gain`, are high enough to acquire the Doppler sweep of a low orbit. Both gains are reduced
// when the C/N0 is below `steering_cn0_hz` (a linear value), because noise then dominates.
constexpr double freq_gain = 0.5, rate_gain = 0.12, steering_cn0_hz = 2000;
constexpr double rate_memory_frames = 10, pull_in_frames = 30;

// A phase lock that lasts less than this is taken to be false. (A modulated signal can briefly look
// like a carrier.) Each false lock roughly doubles the wait before the next attempt, which
// `d_surveys_for_lock` counts in spectrum searches.
constexpr double lasting_lock_s = 10;
constexpr int surveys_for_wide_lock = 3, most_surveys_for_lock = 31, surveys_for_pure = 5;
constexpr size_t most_sidebands = 8;
// The loop locks only to a carrier that has this share of the signal's power. This excludes BPSK
// with an idle pattern, whose power is split equally between two spectral lines.
constexpr double least_carrier_share = 0.6;
} // namespace

line_follower::line_follower(double sample_rate_hz, double frame_s, double loop_bandwidth_hz)
    : d_sample_rate_hz(sample_rate_hz), d_frame_s(frame_s),
      d_mixer(sample_rate_hz * frame_s / dumps_per_frame),
      d_loop(sample_rate_hz, loop_bandwidth_hz), d_band(sample_rate_hz, frame_s)
{
}

void line_follower::refine_band()
{
    double rate_hz =
        std::max(d_crowded ? crowded_rate_hz : fine_rate_hz, dumps_per_frame / d_frame_s);
    for (const double offset_hz : d_sidebands_hz)
        rate_hz = std::max(rate_hz, 3 * offset_hz);
    d_band.set_span(std::max(1.0, d_sample_rate_hz / rate_hz));
}

void line_follower::start(const line& found,
                          double nominal_hz,
                          bool crowded,
                          const passband& usable)
{
    stop(loss_reason::replaced);
    d_following = true;
    d_nominal_hz = nominal_hz;
    d_usable = usable;
    d_crowded = crowded;
    d_freq_hz = found.freq_hz;
    d_rate_hz_s = found.rate_hz_s;
    d_dump_sum = 0;
    d_frames = d_empty_frames = d_pure_surveys = d_steady_surveys = 0;
    learn_sidebands(found);
    d_level_hz = {found.cn0_hz, 1};
    d_locked_cn0_hz = {found.cn0_hz - found.sidebands_cn0_hz, 1};
    d_wide_cn0_hz = found.wide ? found.cn0_hz : 0;
    d_band_frames = found.wide ? trusted_frames : 0;
    d_surveys_for_lock = found.steady() ? 1 : surveys_for_wide_lock;

    const size_t piece = d_mixer.piece_size();
    if (found.wide || crowded || !d_sidebands_hz.empty() ||
        d_sample_rate_hz / piece < coarse_rate_hz ||
        piece * dumps_per_frame > d_sample_rate_hz * d_frame_s)
        refine_band();
    else
        d_band.set_span(piece);
    d_band.start(found.noise_power);
    if (found.steady())
        lock(found);
}

void line_follower::revise(const std::optional<line>& own,
                           std::vector<neighbour> others,
                           bool crowded,
                           const passband& usable)
{
    d_others = std::move(others);
    if (!d_following)
        return;
    // In a fade, a modulated signal can look like a pure carrier, because its spread power sinks
    // below the noise. A detection therefore counts as pure only outside a fade: the C/N0 must
    // exceed half of the highest C/N0 at which the signal was seen to be spread.
    const bool pure = own && !own->wide && own->cn0_hz > d_wide_cn0_hz / 2;
    d_pure_surveys = pure ? d_pure_surveys + 1 : 0;
    if (own && own->wide)
        d_wide_cn0_hz = std::max(d_wide_cn0_hz, own->cn0_hz);
    else if (d_pure_surveys >= surveys_for_pure)
        d_wide_cn0_hz = 0;
    d_crowded |= crowded;
    // Adopt the passband of any narrow receiver filter that this search found. If it found none,
    // keep the old passband, because noise can hide a filter from a single search.
    if (usable.is_narrow() && own && own->steady())
        d_usable = usable;
    if (own)
        learn_sidebands(*own);
    if (d_crowded || d_wide_cn0_hz > 0 || !d_sidebands_hz.empty())
        refine_band();

    const bool steady = own && own->steady() && own->cn0_hz > least_carrier_share * d_cn0_hz;
    d_steady_surveys = steady && !d_locked ? d_steady_surveys + 1 : 0;
    if (d_steady_surveys >= d_surveys_for_lock)
        lock(*own);
}

// Adds the detected sideband offsets to the known ones. Old offsets are kept, even when the tracked
// signal changes, because a search can miss weak sidebands. An outdated offset does no harm, since
// there is no power at it to be counted.
void line_follower::learn_sidebands(const line& detected)
{
    auto known_hz = std::exchange(d_sidebands_hz, detected.sidebands_hz);
    for (const double offset_hz : known_hz)
        if (d_sidebands_hz.size() < most_sidebands &&
            !detected.has_sideband(offset_hz, resolved_hz))
            d_sidebands_hz.push_back(offset_hz);
}

void line_follower::lock(const line& found)
{
    d_loop.start(found, d_nominal_hz);
    d_locked = true;
    d_locked_frames = 0;
    d_freq_hz = found.freq_hz;
    d_rate_hz_s = found.rate_hz_s;
    d_last_offset_hz = unknown;
}

void line_follower::unlock(loss_reason reason)
{
    if (d_confirmed)
        d_loss = reason;
    if (d_locked)
        d_surveys_for_lock = d_locked_frames * d_frame_s > lasting_lock_s
                                 ? 1
                                 : std::min(2 * d_surveys_for_lock + 1, most_surveys_for_lock);
    d_locked = d_confirmed = false;
}

void line_follower::stop(loss_reason reason)
{
    unlock(reason);
    d_following = false;
}

loss_reason line_follower::take_loss() { return std::exchange(d_loss, loss_reason::none); }

size_t line_follower::longest_piece() const
{
    return d_band.span() < shortest_summed_span ? d_mixer.piece_size()
                                                : std::min(d_mixer.piece_size(), d_band.room());
}

double line_follower::free_cycles_per_sample(size_t count) const
{
    return (d_freq_hz + d_rate_hz_s * count / d_sample_rate_hz / 2) / d_sample_rate_hz;
}

template <typename Sample>
bool line_follower::mix(const Sample* piece, size_t count, size_t done, size_t dump_size)
{
    const double free_step = free_cycles_per_sample(dump_size);
    const double free_cycles = d_cycles + free_step * done;
    const double step = d_locked ? d_loop.cycles_per_sample(dump_size) : free_step;
    const double cycles = d_locked ? d_loop.cycles() + step * done : free_cycles;
    const phasor sum = d_mixer.mix(piece, count, cycles, step);
    if (!usable(sum, count))
        return false;
    d_dump_sum += sum;

    // The band meter's input is mixed with the free-running oscillator, because the loop's phase
    // corrections would distort the spectrum of the noise.
    if (d_band.span() < shortest_summed_span) {
        d_band.add_samples(piece, count, free_cycles, free_step);
        return true;
    }
    if (done == 0)
        d_to_free = turn(cycles - free_cycles + (step - free_step) * dump_size / 2);
    const double since_rad = two_pi * (step - free_step) * (done + count / 2.0 - dump_size / 2.0);
    d_band.add_sum(sum * d_to_free * phasor(1 - square(since_rad) / 2, since_rad), count);
    return true;
}

template bool line_follower::mix(const sample*, size_t, size_t, size_t);
template bool line_follower::mix(const short_sample*, size_t, size_t, size_t);

void line_follower::end_dump(size_t dump_size)
{
    d_cycles = std::remainder(d_cycles + free_cycles_per_sample(dump_size) * dump_size, 1);
    d_freq_hz += d_rate_hz_s * dump_size / d_sample_rate_hz;
    const phasor sum = std::exchange(d_dump_sum, 0);
    if (!d_locked)
        return;
    d_loop.add_dump(sum, dump_size);
    if (d_loop.loss() != loss_reason::none)
        unlock(d_loop.loss());
}

std::optional<line_frame> line_follower::end_locked_frame(double noise_power)
{
    const frame_measurement measured = d_loop.end_frame(noise_power);
    if (d_loop.loss() != loss_reason::none) {
        unlock(d_loop.loss());
        return {};
    }
    // The frequency and its rate are derived from the frame measurements. The loop's own values
    // jitter, and they diverge shortly before a loss of lock.
    if (const double change_hz = measured.offset_hz - d_last_offset_hz; !std::isnan(change_hz))
        d_rate_hz_s += (change_hz / d_frame_s - d_rate_hz_s) / rate_memory_frames;
    d_last_offset_hz = measured.offset_hz;
    d_freq_hz = d_nominal_hz + measured.offset_hz + d_rate_hz_s * d_frame_s / 2;
    d_locked_cn0_hz.add(measured.cn0_hz, trusted_frames);
    d_locked_frames++;
    if (d_confirmed && d_wide_cn0_hz == 0)
        d_band_frames = 0;
    return line_frame{measured, std::exchange(d_confirmed, true)};
}

bool line_follower::band_holds_tracked_line(const band_reading& band)
{
    // After `pull_in_frames`, the measured band is centred on the tracked signal. Power that is
    // centred near the band's edge must then belong to another signal.
    const bool at_edge =
        d_frames > pull_in_frames && std::abs(band.offset_hz) > own_band_hz(d_sample_rate_hz) / 2;
    if (std::isnan(band.cn0_hz) || at_edge)
        return false;
    // The power in the band belongs to the tracked signal only if it is near the earlier level.
    // - The test is loose for a spread signal, or one that has been tracked without phase lock for
    //   several frames. Only a large drop fails it, and never in the first frames of tracking.
    // - The test is strict for a pure carrier, which must stay close to its earlier level.
    const double change_db = to_db((band.cn0_hz + band.sidebands_cn0_hz) / d_level_hz.value);
    return d_band_frames >= trusted_frames || d_wide_cn0_hz > 0
               ? change_db > -ended_db || d_frames < trusted_frames
               : std::abs(change_db) < same_level_db;
}

std::optional<neighbour> line_follower::find_crossing(double freq_hz) const
{
    std::optional<neighbour> found;
    for (const neighbour& other : d_others)
        if (std::abs(other.freq_hz - freq_hz) < resolved_hz &&
            (!found || other.power > found->power))
            found = other;
    return found;
}

// Returns a lower bound on the C/N0 while another carrier crosses the tracked one. Their beat is
// too slow to average out, so their amplitudes are assumed to add in phase.
double
line_follower::least_cn0_hz(const band_reading& band, const neighbour& other, double freq_hz) const
{
    if (d_locked && std::abs(other.freq_hz - freq_hz) > tone_cells / d_frame_s)
        return band.cn0_hz;
    const double other_hz = spur_allowance * other.power / band.noise_power;
    return square(std::sqrt(band.cn0_hz + other_hz) - std::sqrt(other_hz));
}

void line_follower::steer(const band_reading& band)
{
    const double trust = square(band.cn0_hz) / (square(band.cn0_hz) + square(steering_cn0_hz));
    d_freq_hz += freq_gain * trust * band.offset_hz;
    d_rate_hz_s += rate_gain * square(trust) * band.offset_hz / d_frame_s;
}

std::optional<line_frame> line_follower::end_frame()
{
    const double center_hz = d_freq_hz - d_rate_hz_s * d_frame_s / 2;
    // The loop measures the level correctly only if no other carrier is close to the tracked one.
    const auto crossing = find_crossing(center_hz);
    if (!crossing)
        d_is_carrier = d_locked && d_locked_frames * d_frame_s > lasting_lock_s;
    const bool crossed = crossing && d_is_carrier, wide = d_wide_cn0_hz > 0 || crossed;
    const band_reading band =
        d_band.end_frame({center_hz, d_usable, wide || !d_locked, d_others, d_sidebands_hz});
    d_absent = crossed ? 0 : band.absent;
    d_others.erase(std::remove_if(d_others.begin(), d_others.end(),
                                  [&](const neighbour& other) { return other.number == d_absent; }),
                   d_others.end());
    for (neighbour& other : d_others)
        other.freq_hz += other.rate_hz_s * d_frame_s;

    const double before_hz = d_locked_cn0_hz.value;
    auto result = d_locked ? end_locked_frame(band.noise_power) : std::nullopt;
    // A loop that is about to lose lock underestimates the C/N0. If the loop's value has dropped
    // but the band meter's value has not, use the band meter's value.
    if (result && to_db(before_hz / result->cn0_hz) > slipping_db &&
        std::abs(to_db(band.cn0_hz / before_hz)) < slipping_db / 2)
        result->cn0_hz = d_locked_cn0_hz.value = band.cn0_hz;
    const bool in_band = band_holds_tracked_line(band);
    if (!result && in_band)
        result = {{unknown, center_hz + band.offset_hz - d_nominal_hz, unknown}, false};
    // Without phase lock, or for a spread signal, the C/N0 comes from the power in the band. It is
    // unknown in the first frame (`d_frames` is 0), before the noise floor has been measured.
    if (result && (!result->locked || (wide && in_band)))
        result->cn0_hz = in_band && d_frames > 0 ? band.cn0_hz : unknown;
    if (result && crossed)
        result->cn0_hz = in_band ? least_cn0_hz(band, *crossing, center_hz) : unknown;
    d_frames++;
    d_cn0_hz = result && !std::isnan(result->cn0_hz) ? result->cn0_hz : 0;
    if (result)
        result->sidebands_cn0_hz = band.sidebands_cn0_hz;
    if (d_cn0_hz > 0)
        d_level_hz.add(d_cn0_hz + band.sidebands_cn0_hz, rate_memory_frames);
    if (d_locked)
        return result;

    d_empty_frames = in_band ? 0 : d_empty_frames + 1;
    if (in_band) {
        steer(band);
        if (++d_band_frames == trusted_frames)
            refine_band();
    } else if (d_band_frames < trusted_frames || d_empty_frames * d_frame_s > longest_empty_s) {
        d_following = false;
    }
    return result;
}

} // namespace gr::kaisac
