// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracker.h"

#include <stdexcept>
#include <utility>

namespace gr::kaisac
{

namespace
{
// The carrier loop is updated 64 times per frame. This limit keeps its update rate at 640 Hz or
// more, which is eight times its widest bandwidth.
constexpr double longest_frame_s = 0.1;
// A gap in the samples is filled with empty epochs, unless it is longer than this.
constexpr double longest_listed_gap_s = 3600;
constexpr double clipping_s = 1;           // The interval over which clipping is assessed.
constexpr double stamp_tolerance_s = 2e-6; // Many files give times only to a microsecond.

const tracker_config& checked(const tracker_config& config)
{
    if (config.tones.empty() || config.tones.size() > 2)
        throw std::invalid_argument("beacon_tracker needs one or two tones");
    if (config.inputs < 1 || config.inputs > int(config.tones.size()))
        throw std::invalid_argument("beacon_tracker needs one input, or one for each tone");
    if (!(config.epoch_s > 0) || !(config.sample_rate_hz * config.epoch_s /
                                       std::ceil(config.epoch_s / longest_frame_s - 1e-9) >=
                                   dumps_per_frame))
        throw std::invalid_argument("the sample rate is too low: the tracker needs 64 samples in "
                                    "each epoch, and 640 in each second");
    return config;
}
} // namespace

tracker::tracker(const tracker_config& config)
    : d_config(checked(config)),
      d_frames_per_epoch(std::ceil(config.epoch_s / longest_frame_s - 1e-9)),
      d_frame_s(config.epoch_s / d_frames_per_epoch), d_surveyor(d_config, d_frame_s, d_channels)
{
    for (size_t tone = 0; tone < config.tones.size(); tone++)
        d_channels.emplace_back(config, tone, d_frame_s);
    d_surveyor.between_frames(0, unknown);
}

template <typename Action>
void tracker::for_input(size_t input, Action action)
{
    for (size_t tone = 0; tone < d_channels.size(); tone++)
        if (d_config.inputs == 1 || tone == input)
            action(d_channels[tone], tone);
}

void tracker::set_origin(time_stamp origin)
{
    std::fill_n(d_origins.begin(), d_config.inputs, origin);
}

void tracker::set_time(size_t input, time_stamp stamp, double uncertainty_samples)
{
    auto& origin = d_origins[input];
    const double expected_s = d_channels[input].next_sample_s();
    const double tolerance_s =
        std::max(stamp_tolerance_s, uncertainty_samples / d_config.sample_rate_hz);
    double time_s = origin ? stamp.since(*origin) : expected_s;
    const bool continuous = std::abs(time_s - expected_s) <= (expected_s > 0 ? tolerance_s : 0);
    if (!origin || (!continuous && (time_s < expected_s || stamp.is_utc() != origin->is_utc()))) {
        // The radio's clock has been set, or has jumped backwards. `time_s` continues without a
        // jump, and UTC follows the radio's new time.
        origin = stamp.plus(-expected_s);
        time_s = expected_s;
    }
    if (!continuous)
        for_input(input, [&](tone_channel& channel, size_t) { channel.resume_at(time_s); });
}

void tracker::interrupt(size_t input)
{
    for_input(input,
              [](tone_channel& channel, size_t) { channel.resume_at(channel.next_sample_s()); });
}

void tracker::set_center(size_t input, double center_hz)
{
    for_input(input, [&](tone_channel& channel, size_t tone) {
        const bool untouched = channel.next_sample_s() == 0;
        if (channel.set_center(center_hz))
            d_surveyor.choice(tone).retune();
        if (untouched)
            channel.start_snapshot();
    });
}

void tracker::configure(const tracker_config& config)
{
    d_config.search_hz = config.search_hz;
    d_config.max_doppler_rate_hz_s = config.max_doppler_rate_hz_s;
    d_config.trust_center = config.trust_center;
    for (auto& channel : d_channels)
        channel.follower.set_loop_bandwidth(config.loop_bandwidth_hz);
}

void tracker::add_spur(size_t tone, double freq_hz)
{
    const double baseband_hz = d_channels.at(tone).sense() * freq_hz;
    d_surveyor.choice(tone).add_spur(baseband_hz);
}

size_t tracker::feed(size_t input, const void* samples, size_t count)
{
    size_t taken = 0;
    for_input(input, [&](tone_channel& channel, size_t) { taken = channel.feed(samples, count); });
    return taken;
}

std::optional<epoch> tracker::next()
{
    while (d_channels.front().frame_done() && d_channels.back().frame_done()) {
        const int64_t index = d_frame / d_frames_per_epoch;
        end_frame();
        std::optional<epoch> result;
        if (d_frame % d_frames_per_epoch == 0) {
            result = end_epoch();
            result->time_s = (index + 0.5) * d_config.epoch_s;
            result->utc_s = utc_s(result->time_s);
        }
        d_surveyed |= d_surveyor.between_frames(d_frame, utc_s(d_frame * d_frame_s));
        if (result)
            return result;
    }
    return {};
}

void tracker::end_frame()
{
    d_frame++;
    if (d_frame % std::llround(clipping_s / d_frame_s) == 0) {
        d_clipping = false;
        for (auto& channel : d_channels) {
            const level_meter levels = channel.take_levels();
            d_clipping |= levels.piled_up() && levels.peak >= near_full_scale;
        }
    }
    const double missing_s =
        std::min(d_channels.front().missing_s(), d_channels.back().missing_s());
    if (d_frame % d_frames_per_epoch == 0 && missing_s > longest_listed_gap_s)
        d_frame += (int64_t(missing_s / d_config.epoch_s) - 1) * d_frames_per_epoch;
    for (size_t tone = 0; tone < d_channels.size(); tone++) {
        const auto frame = d_channels[tone].end_frame(d_frame);
        d_surveyor.note(tone, d_frame, frame);
        auto& sum = d_sums[tone];
        sum.locked_frames += frame && frame->locked;
        sum.phase_cycles += frame ? frame->phase_cycles : unknown;
        sum.offset_hz += frame ? frame->offset_hz : unknown;
        sum.cn0_hz += frame ? frame->cn0_hz : unknown;
        sum.noise_power += d_channels[tone].follower.noise_power();
        // With one tone, the reported C/N0 includes the sidebands. With two tones it does not,
        // because it is used to weight the phases of the two carriers.
        if (frame && d_channels.size() == 1)
            sum.cn0_hz += frame->sidebands_cn0_hz;
    }
}

epoch tracker::end_epoch()
{
    epoch result;
    result.epoch_s = d_config.epoch_s;
    bool locked = true;
    for (size_t tone = 0; tone < d_channels.size(); tone++) {
        auto& channel = d_channels[tone];
        auto& out = result.tone[tone];
        const epoch_sum sum = std::exchange(d_sums[tone], {});
        const bool bad_samples = channel.take_bad_samples();
        const loss_reason loss = channel.follower.take_loss();
        out.sky_hz = channel.tone().sky_hz;
        out.loss =
            double(bad_samples && loss == loss_reason::blocked ? loss_reason::bad_samples : loss);
        out.locked = sum.locked_frames == d_frames_per_epoch;
        locked = locked && out.locked;
        if (out.locked)
            out.phase_rad = two_pi * sum.phase_cycles / d_frames_per_epoch;
        if (!std::isnan(sum.cn0_hz)) {
            out.freq_hz =
                channel.sense() * channel.nominal_hz() + sum.offset_hz / d_frames_per_epoch;
            out.cn0_dbhz = to_db(sum.cn0_hz / d_frames_per_epoch);
        }
        if (tone == 0 && !std::isnan(sum.cn0_hz) && sum.noise_power > 0) {
            d_first_noise_power =
                std::isnan(d_first_noise_power) ? sum.noise_power : d_first_noise_power;
            result.noise_db = to_db(sum.noise_power / d_first_noise_power);
        }
        result.bad_samples = result.bad_samples || bad_samples;
        result.line[tone] = d_surveyor.choice(tone).number();
        result.line_fade_db[tone] = d_surveyor.choice(tone).taken_in_fade_db();
        if (!std::isnan(out.cn0_dbhz) && !d_surveyor.choice(tone).trusted())
            result.unproven |= 1 << tone;
        if (const double unused_hz = d_surveyor.choice(tone).unused_hz();
            !std::isnan(unused_hz) && !result.unused_line_hz)
            result.unused_line_hz = channel.sense() * (unused_hz - channel.nominal_hz());
    }
    result.incoherent = locked && d_surveyor.unrelated();
    d_arcs += locked && !d_was_locked;
    d_was_locked = locked;
    result.arc = std::max<int64_t>(d_arcs - 1, 0);
    return result;
}

double tracker::utc_s(double time_s) const
{
    for (const auto& origin : d_origins)
        if (origin && origin->is_utc())
            return origin->seconds + (origin->fraction_s + time_s);
    return unknown;
}

const std::vector<band_view>* tracker::take_views()
{
    return std::exchange(d_surveyed, false) ? &d_surveyor.views() : nullptr;
}

} // namespace gr::kaisac
