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
    int side; //!< The side of 0 Hz to search: 1, -1, or 0 for both.
    //! The Doppler rate of the signal being tracked, if any. To save time, the search then tries
    //! only rates near this one and rates near zero.
    std::optional<double> rate_hz_s;
};

/*!
 * Finds narrowband signals in a snapshot, which is a fraction of a second of samples.
 *
 * Candidates come from a series of short FFTs. The mean of each bin over the series reveals weak
 * tones of constant frequency, and the maximum reveals stronger tones that sweep. Each candidate is
 * then integrated coherently over the whole snapshot at every Doppler rate. The result must exceed
 * a threshold that is set from the surrounding noise.
 */
class line_search
{
public:
    line_search(double sample_rate_hz, double max_rate_hz_s);
    void set_max_rate(double max_rate_hz_s) { d_max_rate_hz_s = max_rate_hz_s; }

    //! Returns the coherent carriers and the spread or modulated signals, strongest first.
    std::vector<line> find(const std::vector<sample>& snapshot, const search_scope& scope);
    //! Returns the spectrum of the last search.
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
