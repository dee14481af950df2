// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_line.h"

#include <functional>
#include <optional>
#include <string>

namespace gr::kaisac
{

//! Each signal has a score for how likely it is to be the beacon. A signal may be tracked if its
//! score is above 0, and is trusted to be the beacon if its score is at least this.
constexpr int trusted_score = 5;
//! The number of consecutive searches that confirm a signal. A single search can be misled by a
//! burst of static, or by a tone that starts during the search.
constexpr int proving_surveys = 2;

//! The result of one spectrum search.
struct survey_result {
    double time_s;
    std::vector<line> lines;
    double nominal_hz;
    //! With two tones, a signal in each tone's channel may show the same relative Doppler shift.
    //! Such a pair probably comes from one satellite. If a pair was found, this is the frequency of
    //! its signal in this channel.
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
    //! The signal last trusted to be the beacon in this satellite pass, or null.
    const known_line* beacon;
    //! When a signal was first trusted to be the beacon in this satellite pass.
    double trusted_since_s;
};

//! Updates each signal's evidence for and against its being the beacon. Tracking a signal for
//! longer does not raise its score.
void update_evidence(std::vector<known_line>& lines, const score_context& context);

//! Returns the sum of the weights of the evidence for and against the signal being the beacon. The
//! sum is read as log-odds, and the signal is trusted from `trusted_score` upwards.
int score(const known_line& one);
//! Returns a description and the weight of each piece of evidence that applies to the signal.
std::vector<std::string> evidence_words(const known_line& one);
//! Returns whether a signal is ruled out as the beacon. Its score must be below `trusted_score`,
//! and at least one of the following must hold:
//! - It was received together with another signal that was trusted to be the beacon.
//! - It was received while the satellite was below the horizon.
//! - It was stored as a spur.
bool known_not_to_be_beacon(const known_line& one);
//! Returns whether the signal appeared after the beacon ended, at a similar level.
bool is_successor(const known_line& one);
//! Returns whether the signal kept its level while another signal faded.
bool is_unfaded(const known_line& one);

} // namespace gr::kaisac
