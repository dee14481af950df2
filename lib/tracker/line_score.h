// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_line.h"

#include <functional>
#include <optional>
#include <string>

namespace gr::kaisac
{

//! A signal is trusted to be the beacon from this score upwards. To be tracked at all it needs more
//! than 0, which is the score of the hypothesis that there is no beacon.
constexpr int trusted_score = 5;
//! The number of consecutive searches that confirm a signal. A single search can be misled by a
//! burst of static, or by a tone that starts during the search.
constexpr int proving_surveys = 2;

//! The result of one spectrum search.
struct survey_result {
    double time_s;
    std::vector<line> lines;
    double nominal_hz;
    //! The frequency of the signal whose shift matches that of a signal in the other tone's band.
    std::optional<double> paired_hz{};
    double utc_s = unknown;
    //! Returns whether the satellite is visible at a time in UTC. It is empty if the satellite is
    //! always visible.
    std::function<bool(double)> visible{};

    bool hidden_at(double at_utc_s) const
    {
        return visible && !std::isnan(at_utc_s) && !visible(at_utc_s);
    }
};

//! The data on which the evidence for each signal is based.
struct score_context {
    const survey_result& detected;
    const std::vector<known_line>& lines;
    const known_line* beacon; //!< The last trusted signal of this pass, or null.
    double trusted_since_s;   //!< When a signal was first trusted in this pass.
};

//! Updates the evidence for every signal. Tracking a signal for longer does not raise its score.
void update_evidence(std::vector<known_line>& lines, const score_context& context);

//! Returns the log-odds that a signal is the beacon, in whole points.
int score(const known_line& one);
//! Returns a description and the weight of each piece of evidence that applies to the signal.
std::vector<std::string> evidence_words(const known_line& one);
//! Returns whether an untrusted signal was detected together with the beacon, was detected while
//! the satellite was below the horizon, or was stored as a spur.
bool known_not_to_be_beacon(const known_line& one);
//! Returns whether the signal appeared after the beacon ended, at a similar level.
bool is_successor(const known_line& one);
//! Returns whether the signal kept its level while another signal faded.
bool is_unfaded(const known_line& one);

} // namespace gr::kaisac
