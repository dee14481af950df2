// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_line.h"

#include <functional>
#include <optional>
#include <string>

namespace gr::kaisac
{

//! A signal with at least this score is trusted to be the beacon. A signal with a lower score may
//! still be tracked if it scores above 0, which is the score given to "there is no beacon".
constexpr int trusted_score = 5;
//! The number of consecutive searches that confirm a signal. A single search can be misled by a
//! burst of static, or by a tone that starts during the search.
constexpr int proving_surveys = 2;

//! The result of one spectrum search.
struct survey_result {
    double time_s;
    std::vector<line> lines;
    double nominal_hz;
    //! The frequency of the signal, if any, that has the same relative Doppler shift as a signal
    //! near the other tone. Such a pair probably comes from one satellite.
    std::optional<double> paired_hz{};
    double utc_s = unknown;
    //! A function that returns whether the satellite is visible at a time in UTC. It is left empty
    //! if the satellite is always visible.
    std::function<bool(double)> visible{};

    bool hidden_at(double at_utc_s) const
    {
        return visible && !std::isnan(at_utc_s) && !visible(at_utc_s);
    }
};

//! The inputs to the tests that decide how likely each signal is to be the beacon.
struct score_context {
    const survey_result& detected;
    const std::vector<known_line>& lines;
    const known_line* beacon; //!< The last trusted signal of this pass, or null.
    double trusted_since_s;   //!< When a signal was first trusted in this pass.
};

//! Updates each signal's evidence for and against its being the beacon. Tracking a signal for
//! longer does not raise its score.
void update_evidence(std::vector<known_line>& lines, const score_context& context);

//! Returns the log-odds that a signal is the beacon, in whole points.
int score(const known_line& one);
//! Returns a description and the weight of each piece of evidence that applies to the signal.
std::vector<std::string> evidence_words(const known_line& one);
//! Returns whether a signal is ruled out as the beacon. That needs a score below `trusted_score`
//! and one of three facts: the signal was present at the same time as the beacon, it was present
//! while the satellite was below the horizon, or it was stored as a spur.
bool known_not_to_be_beacon(const known_line& one);
//! Returns whether the signal appeared after the beacon ended, at a similar level.
bool is_successor(const known_line& one);
//! Returns whether the signal kept its level while another signal faded.
bool is_unfaded(const known_line& one);

} // namespace gr::kaisac
