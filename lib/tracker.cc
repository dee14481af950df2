// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracker.h"

#include "hum.h"

#include <stdexcept>
#include <utility>

namespace gr::kaisac
{

namespace
{
constexpr double longest_frame_s = 0.1;
constexpr double snapshot_s = 0.3;

// A lost tone is sought without pause at first. Tones that are not a proven pair get a second
// opinion now and then, in case the beacon has come up beside a spur.
constexpr double eager_s = 3;
constexpr double search_pause_s = 0.6;
constexpr double survey_pause_s = 20;

constexpr double longest_listed_gap_s = 3600; // a longer one gets no epochs
constexpr double stamp_tolerance_s = 2e-6;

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
      d_frame_s(config.epoch_s / d_frames_per_epoch),
      d_search(config.sample_rate_hz, config.max_doppler_rate_hz_s),
      d_choice(config.inputs < int(config.tones.size()))
{
    for (size_t tone = 0; tone < config.tones.size(); tone++)
        d_channels.emplace_back(config, tone, d_frame_s);
    search();
}

template <typename Action>
void tracker::for_input(size_t input, Action action)
{
    for (size_t tone = 0; tone < d_channels.size(); tone++)
        if (d_config.inputs == 1 || tone == input)
            action(d_channels[tone]);
}

void tracker::set_origin(time_stamp origin)
{
    std::fill_n(d_origins.begin(), d_config.inputs, origin);
}

void tracker::set_time(size_t input, time_stamp stamp, double doubt_samples)
{
    auto& origin = d_origins[input];
    const double expected_s = d_channels[input].next_sample_s();
    const double tolerance_s = std::max(stamp_tolerance_s, doubt_samples / d_config.sample_rate_hz);
    double time_s = origin ? stamp.since(*origin) : expected_s;
    const bool continuous = std::abs(time_s - expected_s) <= (expected_s > 0 ? tolerance_s : 0);
    if (!origin || (!continuous && (time_s < expected_s || stamp.is_utc() != origin->is_utc()))) {
        // The radio's clock was set, or set back: our time goes on, and UTC follows the radio.
        origin = stamp.plus(-expected_s);
        time_s = expected_s;
    }
    if (!continuous)
        for_input(input, [&](tone_channel& channel) { channel.resume_at(time_s); });
}

void tracker::interrupt(size_t input)
{
    for_input(input, [](tone_channel& channel) { channel.resume_at(channel.next_sample_s()); });
}

void tracker::set_center(size_t input, double center_hz)
{
    for_input(input, [&](tone_channel& channel) {
        const bool untouched = channel.next_sample_s() == 0;
        channel.set_center(center_hz);
        if (untouched)
            channel.start_snapshot();
    });
}

size_t tracker::feed(size_t input, const void* samples, size_t count)
{
    size_t taken = 0;
    for_input(input, [&](tone_channel& channel) { taken = channel.feed(samples, count); });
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
            for (const auto& origin : d_origins)
                if (origin && origin->is_utc() && std::isnan(result->utc_s))
                    result->utc_s = origin->seconds + (origin->fraction_s + result->time_s);
        }
        search();
        if (result)
            return result;
    }
    return {};
}

void tracker::end_frame()
{
    d_frame++;
    const double missing_s =
        std::min(d_channels.front().missing_s(), d_channels.back().missing_s());
    if (d_frame % d_frames_per_epoch == 0 && missing_s > longest_listed_gap_s)
        d_frame += (int64_t(missing_s / d_config.epoch_s) - 1) * d_frames_per_epoch;
    for (size_t tone = 0; tone < d_channels.size(); tone++) {
        if (const auto frame = d_channels[tone].end_frame(d_frame)) {
            auto& sum = d_sums[tone];
            sum.frames++;
            sum.phase_cycles += frame->phase_cycles;
            sum.offset_hz += frame->offset_hz;
            sum.cn0_hz += frame->cn0_hz;
            d_choice.note_level(tone, frame->cn0_hz);
        }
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
        out.sky_hz = channel.tone().sky_hz;
        out.loss = double(channel.take_loss());
        if (channel.take_bad_samples())
            result.bad_samples = 1;
        out.locked = sum.frames == d_frames_per_epoch;
        locked = locked && out.locked;
        if (out.locked) {
            out.phase_rad = two_pi * sum.phase_cycles / sum.frames;
            out.freq_hz = channel.sense() * channel.nominal_hz() + sum.offset_hz / sum.frames;
            out.cn0_dbhz = to_db(sum.cn0_hz / sum.frames);
        }
    }
    result.incoherent = locked && d_choice.unrelated(views());
    d_arcs += locked && !d_was_locked;
    d_was_locked = locked;
    result.arc = std::max<int64_t>(d_arcs - 1, 0);
    return result;
}

std::vector<tone_view> tracker::views() const
{
    std::vector<tone_view> result;
    for (const auto& channel : d_channels) {
        result.push_back({{}, {}, channel.tone().sky_hz, channel.nominal_hz(), channel.sense()});
        if (channel.following())
            result.back().followed_hz = channel.freq_hz();
    }
    return result;
}

void tracker::search()
{
    if (d_frame < d_snapshot_end)
        return;
    auto seen = views();
    if (d_snapshot_end > d_last_search) {
        d_last_search = d_frame;
        for (size_t tone = 0; tone < seen.size(); tone++) {
            const auto snapshot = d_channels[tone].take_snapshot();
            const double reach_hz = d_config.search_hz > 0 ? d_config.search_hz : INFINITY;
            const double nominal_hz = seen[tone].nominal_hz;
            if (!snapshot.empty())
                seen[tone].lines =
                    d_search.find(snapshot, nominal_hz - reach_hz, nominal_hz + reach_hz);
            auto& lines = seen[tone].lines;
            const auto hums = [&](const line& found) {
                return is_hum(snapshot, d_config.sample_rate_hz, found.freq_hz);
            };
            lines.erase(std::remove_if(lines.begin(), lines.end(), hums), lines.end());
        }
        const auto chosen = d_choice.choose(seen);
        for (size_t tone = 0; tone < seen.size(); tone++)
            if (chosen[tone])
                d_channels[tone].follow(*chosen[tone]);
        seen = views();
    }

    double pause_s = (d_frame - d_last_all_found) * d_frame_s < eager_s ? 0 : search_pause_s;
    if (seen.front().followed_hz && seen.back().followed_hz) {
        d_last_all_found = d_frame;
        pause_s = line_choice::paired(seen) ? INFINITY : survey_pause_s;
    }
    if ((d_frame - d_last_search) * d_frame_s >= pause_s - 1e-9) {
        d_snapshot_end = d_frame + std::llround(std::ceil(snapshot_s / d_frame_s - 1e-9));
        for (auto& channel : d_channels)
            channel.start_snapshot();
    }
}

} // namespace gr::kaisac
