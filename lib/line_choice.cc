// SPDX-License-Identifier: GPL-3.0-or-later
#include "line_choice.h"

namespace gr::kaisac
{

namespace
{
constexpr double pair_tolerance_hz = 30; // tuning steps reach 12 Hz in each channel
constexpr double same_line_hz = 10;
constexpr double leak_hz = 1;
constexpr double largest_clock_error = 2e-4; // a cheap radio's, with a low orbit's Doppler
constexpr double replace_ratio = 4;

bool same(double a_hz, double b_hz) { return std::abs(a_hz - b_hz) < same_line_hz; }

bool is_leak(const tone_view& view, double freq_hz)
{
    return std::abs(freq_hz) < leak_hz && std::abs(view.nominal_hz) > pair_tolerance_hz;
}

bool consistent(const std::vector<tone_view>& views, double first_hz, double second_hz)
{
    const double mismatch = views[0].shift(first_hz) - views[1].shift(second_hz);
    return std::abs(mismatch) * std::max(views[0].sky_hz, views[1].sky_hz) < pair_tolerance_hz;
}
} // namespace

bool line_choice::paired(const std::vector<tone_view>& views)
{
    return views.size() == 2 && views[0].followed_hz && views[1].followed_hz &&
           consistent(views, *views[0].followed_hz, *views[1].followed_hz);
}

bool line_choice::unrelated(const std::vector<tone_view>& views) const
{
    if (!d_shared_input || !views[0].followed_hz || !views[1].followed_hz)
        return false;
    const auto error_hz = [](const tone_view& view) {
        return view.shift(*view.followed_hz) * view.sky_hz;
    };
    const double apart_hz = std::abs(views[0].sky_hz - views[1].sky_hz);
    return std::abs(error_hz(views[0]) - error_hz(views[1])) >
           pair_tolerance_hz + largest_clock_error * apart_hz;
}

void line_choice::note_level(size_t tone, double cn0_hz)
{
    d_best_cn0_hz[tone] = std::max(d_best_cn0_hz[tone], cn0_hz);
}

std::array<std::optional<line>, 2> line_choice::best_pair(const std::vector<tone_view>& views) const
{
    std::array<std::optional<line>, 2> best;
    double best_cn0_hz = 0;
    for (const auto& first : views[0].lines) {
        for (const auto& second : views[1].lines) {
            const double cn0_hz = std::min(first.cn0_hz, second.cn0_hz);
            if (cn0_hz > best_cn0_hz && consistent(views, first.freq_hz, second.freq_hz) &&
                !is_leak(views[0], first.freq_hz) && !is_leak(views[1], second.freq_hz) &&
                !(d_shared_input && same(first.freq_hz, second.freq_hz))) {
                best = {first, second};
                best_cn0_hz = cn0_hz;
            }
        }
    }
    return best;
}

std::optional<line> line_choice::best_alone(const std::vector<tone_view>& views, size_t tone) const
{
    const auto& view = views[tone];
    for (const auto& found : view.lines) {
        const auto& spurs = d_spurs_hz[tone];
        const bool spur = std::any_of(spurs.begin(), spurs.end(),
                                      [&](double hz) { return same(hz, found.freq_hz); });
        const bool others = d_shared_input && std::abs(found.freq_hz - views[1 - tone].nominal_hz) <
                                                  std::abs(found.freq_hz - view.nominal_hz);
        const bool too_weak =
            view.followed_hz && found.cn0_hz < replace_ratio * d_best_cn0_hz[tone];
        if (!spur && !others && !too_weak && !is_leak(view, found.freq_hz))
            return found;
    }
    return {};
}

std::array<std::optional<line>, 2> line_choice::choose(const std::vector<tone_view>& views)
{
    std::array<std::optional<line>, 2> chosen;
    if (views.size() == 2)
        chosen = best_pair(views);
    const bool pair = chosen[0].has_value();
    for (size_t tone = 0; tone < views.size(); tone++) {
        const auto& view = views[tone];
        if (!pair)
            chosen[tone] = best_alone(views, tone);
        if (chosen[tone] && view.followed_hz && same(chosen[tone]->freq_hz, *view.followed_hz))
            chosen[tone].reset();
        if (!chosen[tone])
            continue;
        d_best_cn0_hz[tone] = chosen[tone]->cn0_hz;
        d_spurs_hz[tone].clear();
        for (const auto& other : view.lines)
            if (!same(other.freq_hz, chosen[tone]->freq_hz))
                d_spurs_hz[tone].push_back(other.freq_hz);
    }
    return chosen;
}

} // namespace gr::kaisac
