// SPDX-License-Identifier: GPL-3.0-or-later
#include "tone_channel.h"

#include <volk/volk.h>

#include <cstring>
#include <stdexcept>
#include <string>
#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr size_t recorded_part = 2048;
// This many samples of each frame are checked for clipping. Over one second, that is enough to
// detect clipping of 0.5 % of the samples.
constexpr int64_t metered_samples = 64;

void convert(const sample* samples, size_t count, sample* out)
{
    std::memmove(out, samples, count * sizeof(sample));
}

void convert(const short_sample* samples, size_t count, sample* out)
{
    volk_16i_s32f_convert_32f(reinterpret_cast<float*>(out), &samples->i, short_sample::full_scale,
                              2 * count);
}

size_t zero_bad_samples(sample* samples, size_t count)
{
    // The total energy is a cheap test for the usual case in which all samples are valid.
    sample energy;
    volk_32fc_x2_conjugate_dot_prod_32fc(&energy, samples, samples, count);
    if (usable(std::sqrt(energy.real())))
        return 0;
    size_t bad = 0;
    for (sample* at = samples; at < samples + count; at++) {
        if (!usable(*at)) {
            *at = 0;
            bad++;
        }
    }
    return bad;
}
} // namespace

tone_channel::tone_channel(const tracker_config& config, size_t tone, double frame_s)
    : follower(config.sample_rate_hz, frame_s, config.loop_bandwidth_hz),
      d_tone(config.tones[tone]), d_sample_rate_hz(config.sample_rate_hz), d_frame_s(frame_s),
      d_short_input(config.short_input), d_piece(follower.longest_piece())
{
    d_dump_end = dump_start(1);
}

double tone_channel::nominal_hz() const
{
    return (d_tone.mirror_tuner ? -1 : 1) * (d_tone.tuner_hz - d_tone.center_hz);
}

int64_t tone_channel::dump_start(size_t dump) const
{
    return std::llround((d_frame + double(dump) / dumps_per_frame) *
                        (d_frame_s * d_sample_rate_hz));
}

template <typename Sample>
void tone_channel::record(const Sample* samples, size_t count)
{
    // The samples are copied in short parts, so that each part is checked while it is still in the
    // cache.
    for (const Sample* end = samples + count; samples < end; samples += count) {
        count = std::min<size_t>(end - samples, recorded_part);
        d_snapshot.resize(std::max(d_snapshot.size(), d_recorded + count));
        convert(samples, count, &d_snapshot[d_recorded]);
        if constexpr (std::is_same_v<Sample, sample>)
            d_bad_samples |= zero_bad_samples(&d_snapshot[d_recorded], count) > 0;
        d_recorded += count;
    }
}

size_t tone_channel::feed(const void* samples, size_t count)
{
    count = std::min<int64_t>(count, dump_start(dumps_per_frame) - d_position);
    if (d_short_input)
        take(static_cast<const short_sample*>(samples), count);
    else
        take(static_cast<const sample*>(samples), count);
    return count;
}

template <typename Sample>
void tone_channel::take(const Sample* samples, size_t count)
{
    const int64_t metered = std::min<int64_t>(count, dump_start(0) + metered_samples - d_position);
    for (int64_t k = 0; k < metered; k++) {
        d_levels.add(sample(samples[k]).real());
        d_levels.add(sample(samples[k]).imag());
    }
    if (d_recording)
        record(samples, count);
    size_t taken = 0;
    while (taken < count && follower.following()) {
        const Sample* next = samples + taken;
        const size_t piece =
            std::min<int64_t>(follower.longest_piece(), d_dump_end - d_position + d_piece_fill);
        const size_t part = std::min(piece - d_piece_fill, count - taken);
        taken += part;
        d_position += part;
        if (part == piece) {
            mix_piece(next, piece);
            continue;
        }
        convert(next, part, &d_piece[d_piece_fill]);
        if ((d_piece_fill += part) == piece)
            mix_piece(d_piece.data(), piece);
    }
    if (taken < count)
        skip_samples(count - taken);
}

template <typename Sample>
void tone_channel::mix_piece(const Sample* piece, size_t count)
{
    const size_t dump_size = d_dump_end - d_dump_first, done = d_position - count - d_dump_first;
    if (!follower.mix(piece, count, done, dump_size)) {
        convert(piece, count, d_piece.data());
        zero_bad_samples(d_piece.data(), count);
        d_bad_samples = true;
        follower.mix(d_piece.data(), count, done, dump_size);
    }
    d_piece_fill = 0;
    if (d_position < d_dump_end)
        return;
    follower.end_dump(dump_size);
    d_dump_first = d_dump_end;
    d_dump_end = dump_start(++d_dump + 1);
}

void tone_channel::skip_samples(int64_t count)
{
    d_position += count;
    if (d_position == dump_start(dumps_per_frame))
        d_dump = dumps_per_frame;
}

void tone_channel::skip_missing()
{
    const int64_t count = std::min(d_missing, dump_start(dumps_per_frame) - d_position);
    d_missing -= count;
    skip_samples(count);
}

// Both tones' phases must refer to the same instant. With 400 kHz of Doppler shift, a timing error
// of 1 ns appears as 0.12 TECU.
void tone_channel::put_on_shared_axis(line_frame& measured)
{
    const double first = dump_start(0) - d_frame * (d_frame_s * d_sample_rate_hz);
    const double mean_s = (first + (d_position - dump_start(0) - 1) / 2.0) / d_sample_rate_hz;
    const double late_s = mean_s + d_skew_s - d_tone.delay_s - d_frame_s / 2;
    measured.phase_cycles = sense() * (measured.phase_cycles - measured.offset_hz * late_s);
    measured.offset_hz *= sense();

    // The frequency is the slope, at this frame, of the parabola through the phases of the last
    // three frames. This estimate is free of the loop's jitter, and its mean over a run equals the
    // true mean frequency.
    const double step_hz = (measured.phase_cycles - d_last_cycles) / d_frame_s;
    const double change_hz = std::isnan(d_last_step_hz) ? sense() * follower.rate_hz_s() * d_frame_s
                                                        : step_hz - d_last_step_hz;
    d_last_cycles = measured.phase_cycles;
    d_last_step_hz = step_hz;
    if (!std::isnan(step_hz))
        measured.offset_hz = step_hz + change_hz / 2;
}

std::optional<line_frame> tone_channel::end_frame(int64_t next)
{
    auto result = follower.following() ? follower.end_frame() : std::nullopt;
    // After a loss of lock, the new phase is unrelated to the previous one.
    if (result && !result->locked)
        d_last_cycles = unknown;
    if (result)
        put_on_shared_axis(*result);
    if (!follower.locked() || !result)
        d_last_cycles = unknown;
    d_frame = next;
    d_dump = 0;
    d_dump_first = dump_start(0);
    d_dump_end = dump_start(1);
    d_missing -= d_dump_first - d_position;
    d_position = d_dump_first;
    if (d_missing > 0) {
        d_recording = false;
        skip_missing();
    }
    return result;
}

double tone_channel::next_sample_s() const
{
    return (d_position + d_missing) / d_sample_rate_hz + d_skew_s;
}

void tone_channel::resume_at(double time_s)
{
    const int64_t position = std::llround(time_s * d_sample_rate_hz);
    d_skew_s = time_s - position / d_sample_rate_hz;
    d_missing = std::max<int64_t>(position - d_position, 0);
    d_recording = false;
    drop(loss_reason::gap);
    skip_missing();
}

bool tone_channel::set_center(double center_hz)
{
    if (center_hz == d_tone.center_hz)
        return false;
    d_tone.center_hz = center_hz;
    if (std::abs(nominal_hz()) > d_sample_rate_hz / 2 + largest_lnb_error_hz)
        throw std::runtime_error("the radio is tuned to " + std::to_string(center_hz / 1e6) +
                                 " MHz, but the tone is expected at " +
                                 std::to_string(d_tone.tuner_hz / 1e6) +
                                 " MHz: check tones_hz and lo_hz");
    d_recording = false;
    drop(loss_reason::retuned);
    return true;
}

void tone_channel::drop(loss_reason reason)
{
    follower.stop(reason);
    d_piece_fill = 0;
}

bool tone_channel::take_bad_samples() { return std::exchange(d_bad_samples, false); }

level_meter tone_channel::take_levels() { return std::exchange(d_levels, {}); }

void tone_channel::start_snapshot()
{
    d_recorded = 0;
    d_recording = d_position == dump_start(0);
}

const std::vector<sample>& tone_channel::take_snapshot()
{
    d_snapshot.resize(std::exchange(d_recording, false) ? d_recorded : 0);
    return d_snapshot;
}

} // namespace gr::kaisac
