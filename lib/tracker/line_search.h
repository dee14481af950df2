// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "narrow_band.h"
#include "narrow_filter.h"
#include "survey_spectrum.h"

#include <optional>

namespace gr::kaisac
{

struct search_scope {
    double low_hz, high_hz;
    int side; //!< See `passband`.
    //! Of a line that is being followed. Other fast sweeps are then not tried, to save time.
    std::optional<double> rate_hz_s;
};

/*!
 * Finds lines in a fraction of a second of samples.
 *
 * Short FFTs name candidates: their mean shows a weak steady tone, and their maximum a stronger
 * one that sweeps. Each candidate is then integrated coherently over the whole snapshot at every
 * Doppler rate, and must pass a threshold that the noise around it does not reach.
 */
class line_search
{
public:
    line_search(double sample_rate_hz, double max_rate_hz_s);
    void set_max_rate(double max_rate_hz_s) { d_max_rate_hz_s = max_rate_hz_s; }

    //! Steady and wide lines, the strongest first.
    std::vector<line> find(const std::vector<sample>& snapshot, const search_scope& scope);
    //! That of the last search.
    const survey_spectrum& seen() const { return d_seen; }
    const passband& usable() const { return d_usable; }

private:
    struct candidate {
        int bin;
        double freq_hz, time_s, noise_power, score;
    };

    std::vector<candidate> candidates(size_t samples, const search_scope& scope) const;
    std::optional<line>
    confirm(const std::vector<sample>& snapshot, const candidate& guess, const search_scope& scope);
    std::optional<line>
    fit(const narrow_band& band, const candidate& guess, double middle_hz_s, double reach_hz_s);

    double d_sample_rate_hz, d_max_rate_hz_s;
    survey_spectrum d_seen;
    passband d_usable;
    narrow_filter_finder d_filters;
    spectrum d_fine;
};

} // namespace gr::kaisac
