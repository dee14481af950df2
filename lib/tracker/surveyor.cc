// SPDX-License-Identifier: GPL-3.0-or-later
#include "surveyor.h"

#include "hum.h"
#include "narrow_filter.h"

namespace gr::kaisac
{

namespace
{
// The length of signal that one search analyses. Over this time, a tone of 23 dB-Hz integrates to
// an SNR of 18 dB. The benchmark `acquisition` measures the resulting sensitivity.
constexpr double snapshot_s = 0.3;

// After the beacon or its phase lock is lost, searches run without a pause for this long.
constexpr double continuous_search_s = 3;
// While the beacon stays lost, searches are `search_pause_s` apart. A search costs several times as
// much as tracking the same samples, so from a sample rate of `fast_rate_hz` upwards they are
// `fast_search_pause_s` apart.
constexpr double search_pause_s = 0.6, fast_search_pause_s = 2.7, fast_rate_hz = 500e3;
// The limits of the pause between searches while the beacon is being tracked.
constexpr double shortest_survey_pause_s = 2, longest_survey_pause_s = 60;
// While the beacon is being tracked, the pause between searches is this factor times the sample
// rate, within the limits above. The pause grows because a search costs more at a higher rate.
constexpr double survey_pause_s_per_hz = 2e-5;

constexpr int view_points = 1024;

bool is_real(const std::vector<sample>& samples)
{
    return std::all_of(samples.begin(), samples.end(),
                       [](sample one) { return one.imag() == 0; }) &&
           std::adjacent_find(samples.begin(), samples.end(), std::not_equal_to()) != samples.end();
}
} // namespace

surveyor::surveyor(const tracker_config& config, double frame_s, std::deque<tone_channel>& channels)
    : d_config(config), d_frame_s(frame_s), d_channels(channels),
      d_search(config.sample_rate_hz, config.max_doppler_rate_hz_s),
      d_choices(config.tones.size(), line_choice(own_band_hz(config.sample_rate_hz))),
      d_views(config.tones.size()), d_filter_votes(config.tones.size())
{
}

line_pair surveyor::pair() const
{
    const auto place = [](const tone_channel& channel) {
        return tone_place{channel.tone().sky_hz, channel.nominal_hz(), channel.sense()};
    };
    return {{place(d_channels.front()), place(d_channels.back())}};
}

bool surveyor::paired() const
{
    const auto &first = d_channels.front().follower, &second = d_channels.back().follower;
    return d_channels.size() == 2 && first.locked() && second.locked() &&
           pair().consistent(first.freq_hz(), second.freq_hz());
}

bool surveyor::unrelated() const
{
    return d_config.inputs < int(d_channels.size()) &&
           pair().unrelated(d_channels[0].follower.freq_hz(), d_channels[1].follower.freq_hz());
}

void surveyor::note(size_t tone, int64_t frame, const std::optional<line_frame>& measured)
{
    const auto& follower = d_channels[tone].follower;
    if (!follower.following())
        d_choices[tone].lose();
    else if (measured && !std::isnan(measured->cn0_hz)) {
        line own{std::remainder(follower.freq_hz(), d_config.sample_rate_hz), follower.rate_hz_s(),
                 measured->cn0_hz + measured->sidebands_cn0_hz, follower.noise_power()};
        own.amplitude = follower.locked();
        own.may_be_dc = !d_config.trust_center;
        // A frame's phase is relative to the nominal tone, but line::phase_cycles is relative to 0
        // Hz.
        own.phase_cycles = measured->locked ? d_channels[tone].sense() * measured->phase_cycles +
                                                  d_channels[tone].nominal_hz() * frame * d_frame_s
                                            : unknown;
        own.carrier_power = measured->cn0_hz * own.noise_power;
        d_choices[tone].follow(frame * d_frame_s, own);
        d_choices[tone].forget(follower.absent_neighbour());
    }
}

bool surveyor::eligible(size_t tone, const line& found, const std::vector<sample>& snapshot) const
{
    const double nominal_hz = d_channels[tone].nominal_hz();
    const double off_hz = std::abs(found.freq_hz - nominal_hz);
    const bool other_tones = d_config.inputs < int(d_channels.size()) &&
                             std::abs(found.freq_hz - d_channels[1 - tone].nominal_hz()) < off_hz;
    // A carrier at 0 Hz is taken to be the DC offset, unless the tone itself is expected there.
    const bool dc_offset = found.at_center() && std::abs(nominal_hz) > line_pair::tolerance_hz;
    return !other_tones && !dc_offset && !(d_config.search_hz > 0 && off_hz > d_config.search_hz) &&
           !is_hum(snapshot, d_config.sample_rate_hz, found.freq_hz);
}

surveyor::findings surveyor::search(size_t tone)
{
    auto& channel = d_channels[tone];
    const auto& snapshot = channel.take_snapshot();
    if (snapshot.empty())
        return {};
    // The search extends beyond `search_hz`, because a signal just outside that range can overlap
    // the band of a signal inside it.
    const double reach_hz = d_config.search_hz > 0
                                ? d_config.search_hz + own_band_hz(d_config.sample_rate_hz)
                                : INFINITY;
    search_scope scope{channel.nominal_hz() - reach_hz, channel.nominal_hz() + reach_hz, 0, {}};
    if (is_real(snapshot))
        scope.side = channel.nominal_hz() < 0 ? -1 : 1;
    if (channel.follower.following())
        scope.rate_hz_s = channel.follower.rate_hz_s();
    d_search.set_max_rate(d_config.max_doppler_rate_hz_s);
    auto lines = d_search.find(snapshot, scope);
    for (auto& found : lines) {
        found.eligible = found.eligible && eligible(tone, found, snapshot);
        found.may_be_dc = !d_config.trust_center;
    }
    view_spectrum(tone);
    return {lines, true, d_search.seen().crowded, d_search.usable()};
}

void surveyor::survey(double time_s, double utc_s)
{
    std::vector<findings> found;
    for (size_t tone = 0; tone < d_channels.size(); tone++)
        found.push_back(search(tone));
    std::array<std::optional<double>, 2> paired_hz;
    if (found.size() == 2)
        paired_hz = pair().best(found[0].lines, found[1].lines);

    for (size_t tone = 0; tone < found.size(); tone++) {
        const auto& [lines, searched, crowded, usable] = found[tone];
        if (!searched)
            continue;
        auto& follower = d_channels[tone].follower;
        const double nominal_hz = d_channels[tone].nominal_hz();
        auto verdict = d_choices[tone].choose(
            {time_s, lines, nominal_hz, paired_hz[tone], utc_s, d_config.visible});
        if (verdict.drop)
            follower.stop(loss_reason::blocked);
        if (verdict.take) {
            follower.start(*verdict.take, nominal_hz, crowded, usable);
            verdict.own.reset();
            d_last_taken = d_last_survey;
        }
        follower.revise(verdict.own, d_choices[tone].lines().neighbours(time_s), crowded, usable);
        view_lines(tone, time_s);
    }
}

void surveyor::view_spectrum(size_t tone)
{
    const survey_spectrum& seen = d_search.seen();
    const int points = std::min(seen.size(), view_points), bins = seen.size() / points;
    const int sense = d_channels[tone].sense();
    band_view& view = d_views[tone];
    view.first_hz = ((bins - 1) / 2.0 - seen.size() / 2) * seen.bin_hz();
    view.step_hz = bins * seen.bin_hz();
    // A modulated signal can look like a filter in an occasional search, so the majority decides.
    const bool narrow = d_search.usable().is_narrow();
    if ((d_filter_votes[tone] += narrow ? 1 : -1) <= 0)
        view.filter_hz = 0;
    else if (narrow)
        view.filter_hz = d_search.usable().half_hz * 2 / used_filter_share;
    view.power_db.resize(points);
    for (int point = 0; point < points; point++) {
        float highest = 1e-30;
        for (int k = point * bins; k < (point + 1) * bins; k++)
            highest = std::max(highest, seen.mean[seen.index(sense * (k - seen.size() / 2))]);
        view.power_db[point] = highest;
    }
    const double typical = median(view.power_db.begin(), view.power_db.end());
    for (double& power : view.power_db)
        power = to_db(power / typical);
}

void surveyor::view_lines(size_t tone, double time_s)
{
    const known_lines& known = d_choices[tone].lines();
    band_view& view = d_views[tone];
    view.time_s = time_s;
    view.lines.clear();
    for (const auto& one : known.all)
        if (const bool chosen = &one == known.followed();
            chosen || one.detections > 1 || !one.misses)
            view.lines.push_back({d_channels[tone].sense() * one.last.freq_hz,
                                  to_db(one.last.cn0_hz), one.heard_s, chosen, !one.last.steady(),
                                  known_not_to_be_beacon(one), score(one), evidence_words(one),
                                  chosen && d_choices[tone].trusted()});
}

double surveyor::pause_s(int64_t frame)
{
    const auto all = [&](auto holds) {
        return std::all_of(d_channels.begin(), d_channels.end(), holds);
    };
    const auto lately = [&](int64_t then) {
        return (frame - then) * d_frame_s < continuous_search_s;
    };
    if (all([](auto& channel) { return channel.follower.locked(); }))
        d_last_locked = frame;
    if (all([](auto& channel) { return channel.follower.following(); }) &&
        std::all_of(d_choices.begin(), d_choices.end(), std::mem_fn(&line_choice::trusted)))
        d_last_trusted = frame;

    const double rate_hz = d_config.sample_rate_hz;
    if (d_last_trusted < frame || frame == 0)
        return lately(d_last_trusted)   ? 0
               : rate_hz < fast_rate_hz ? search_pause_s
                                        : fast_search_pause_s;
    const bool unconfirmed =
        std::any_of(d_choices.begin(), d_choices.end(),
                    [](const auto& choice) { return choice.lines().has_unconfirmed_neighbour(); });
    if ((d_last_locked < frame && lately(d_last_locked)) || (unconfirmed && lately(d_last_taken)))
        return 0;
    if (paired())
        return longest_survey_pause_s;
    return std::clamp(survey_pause_s_per_hz * rate_hz, shortest_survey_pause_s,
                      d_last_locked < frame ? 2 * shortest_survey_pause_s : longest_survey_pause_s);
}

bool surveyor::between_frames(int64_t frame, double utc_s)
{
    const bool ends = frame >= d_snapshot_end && d_snapshot_end > d_last_survey;
    if (ends) {
        d_last_survey = frame;
        survey(frame * d_frame_s, utc_s);
    }
    const double wanted_s = pause_s(frame);
    if (frame >= d_snapshot_end && (frame - d_last_survey) * d_frame_s >= wanted_s - 1e-9) {
        d_snapshot_end = frame + std::llround(std::ceil(snapshot_s / d_frame_s - 1e-9));
        for (auto& channel : d_channels) {
            channel.reserve_snapshot(d_snapshot_end - frame);
            channel.start_snapshot();
        }
    }
    return ends;
}

} // namespace gr::kaisac
