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

// Beyond this, a search's sums would overflow. NaN fails the comparison too.
bool usable(phasor value, size_t count = 1) { return std::norm(value) < square(1e12 * count); }

size_t zero_bad_samples(sample* samples, size_t count)
{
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
    : d_tone(config.tones[tone]), d_sample_rate_hz(config.sample_rate_hz), d_frame_s(frame_s),
      d_short_input(config.short_input), d_mixer(d_sample_rate_hz * frame_s / dumps_per_frame),
      d_loop(d_sample_rate_hz, config.loop_bandwidth_hz), d_piece(d_mixer.piece_size())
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

void tone_channel::convert(const void* samples, size_t count, sample* out) const
{
    if (d_short_input)
        volk_16i_s32f_convert_32f(reinterpret_cast<float*>(out),
                                  static_cast<const int16_t*>(samples), 32768, 2 * count);
    else
        std::memcpy(out, samples, count * sizeof(sample));
}

size_t tone_channel::feed(const void* samples, size_t count)
{
    const size_t sample_bytes = d_short_input ? 2 * sizeof(int16_t) : sizeof(sample);
    count = std::min<int64_t>(count, dump_start(dumps_per_frame) - d_position);
    if (d_recording) {
        d_snapshot.resize(d_snapshot.size() + count);
        sample* added = d_snapshot.data() + d_snapshot.size() - count;
        convert(samples, count, added);
        d_bad_samples |= zero_bad_samples(added, count) > 0;
    }
    size_t taken = 0;
    while (taken < count && d_following) {
        const char* next = static_cast<const char*>(samples) + taken * sample_bytes;
        const size_t piece =
            std::min<int64_t>(d_piece.size(), d_dump_end - d_position + d_piece_fill);
        const size_t part = std::min(piece - d_piece_fill, count - taken);
        taken += part;
        d_position += part;
        if (part == piece && !d_short_input) {
            mix_piece(reinterpret_cast<const sample*>(next), piece);
            continue;
        }
        convert(next, part, &d_piece[d_piece_fill]);
        if ((d_piece_fill += part) == piece)
            mix_piece(d_piece.data(), piece);
    }
    if (taken < count)
        pass_over(count - taken);
    return count;
}

void tone_channel::mix_piece(const sample* piece, size_t count)
{
    const size_t dump_size = d_dump_end - d_dump_first;
    const double step = d_loop.cycles_per_sample(dump_size);
    const double cycles = d_loop.cycles() + step * (d_position - count - d_dump_first);
    phasor sum = d_mixer.mix(piece, count, cycles, step);
    if (!usable(sum, count)) {
        std::memmove(d_piece.data(), piece, count * sizeof(sample));
        zero_bad_samples(d_piece.data(), count);
        d_bad_samples = true;
        sum = d_mixer.mix(d_piece.data(), count, cycles, step);
    }
    d_dump_sum += sum;
    d_piece_fill = 0;
    if (d_position < d_dump_end)
        return;
    d_loop.add_dump(std::exchange(d_dump_sum, 0), dump_size);
    d_dump_first = d_dump_end;
    d_dump_end = dump_start(++d_dump + 1);
    if (d_loop.loss() != loss_reason::none)
        drop(d_loop.loss());
}

void tone_channel::pass_over(int64_t count)
{
    d_position += count;
    if (d_position == dump_start(dumps_per_frame))
        d_dump = dumps_per_frame;
}

void tone_channel::pass_missing()
{
    const int64_t count = std::min(d_missing, dump_start(dumps_per_frame) - d_position);
    d_missing -= count;
    pass_over(count);
}

// The slope, at this frame, of the parabola through the last three frames' phases. It has none of
// the loop's jitter, and its mean over a run is the run's mean frequency.
double tone_channel::offset_hz(const frame_measurement& measured)
{
    const double step_hz = (measured.phase_cycles - d_last_cycles) / d_frame_s;
    const double change_hz =
        std::isnan(d_last_step_hz) ? d_first_rate_hz_s * d_frame_s : step_hz - d_last_step_hz;
    d_last_cycles = measured.phase_cycles;
    d_last_step_hz = step_hz;
    return step_hz + change_hz / 2;
}

std::optional<frame_measurement> tone_channel::end_frame(int64_t next)
{
    std::optional<frame_measurement> result;
    if (d_following) {
        auto measured = d_loop.end_frame();
        // Both tones must be read at the same instant: at 400 kHz of Doppler 1 ns is 0.12 TECU.
        const double first = dump_start(0) - d_frame * (d_frame_s * d_sample_rate_hz);
        const double mean_s = (first + (d_position - dump_start(0) - 1) / 2.0) / d_sample_rate_hz;
        const double late_s = mean_s + d_skew_s - d_tone.delay_s - d_frame_s / 2;
        measured.phase_cycles = sense() * (measured.phase_cycles - measured.offset_hz * late_s);
        measured.offset_hz = offset_hz(measured);
        if (d_loop.loss() != loss_reason::none)
            drop(d_loop.loss());
        else if (std::exchange(d_confirmed, true))
            result = measured;
    }
    d_frame = next;
    d_dump = 0;
    d_dump_first = dump_start(0);
    d_dump_end = dump_start(1);
    d_missing -= d_dump_first - d_position;
    d_position = d_dump_first;
    if (d_missing > 0) {
        d_recording = false;
        pass_missing();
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
    pass_missing();
}

void tone_channel::set_center(double center_hz)
{
    if (center_hz == d_tone.center_hz)
        return;
    d_tone.center_hz = center_hz;
    if (std::abs(nominal_hz()) > d_sample_rate_hz / 2 + largest_lnb_error_hz)
        throw std::runtime_error("the radio is tuned to " + std::to_string(center_hz / 1e6) +
                                 " MHz, but the tone is expected at " +
                                 std::to_string(d_tone.tuner_hz / 1e6) +
                                 " MHz: check tones_hz and lo_hz");
    d_recording = false;
    drop(loss_reason::retuned);
}

void tone_channel::follow(const line& found)
{
    drop(loss_reason::replaced);
    d_loop.start(found, nominal_hz());
    d_following = true;
    d_last_cycles = unknown;
    d_first_rate_hz_s = sense() * found.rate_hz_s;
}

void tone_channel::drop(loss_reason reason)
{
    if (d_confirmed)
        d_loss =
            d_bad_samples && reason == loss_reason::blocked ? loss_reason::bad_samples : reason;
    d_following = d_confirmed = false;
    d_piece_fill = 0;
    d_dump_sum = 0;
}

loss_reason tone_channel::take_loss() { return std::exchange(d_loss, loss_reason::none); }

bool tone_channel::take_bad_samples() { return std::exchange(d_bad_samples, false); }

void tone_channel::start_snapshot()
{
    d_snapshot.clear();
    d_recording = d_position == dump_start(0);
}

std::vector<sample> tone_channel::take_snapshot()
{
    if (!std::exchange(d_recording, false))
        d_snapshot.clear();
    return std::exchange(d_snapshot, {});
}

} // namespace gr::kaisac
