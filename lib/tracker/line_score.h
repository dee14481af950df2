// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "known_line.h"

#include <functional>
#include <optional>
#include <string>

namespace gr::kaisac
{

//! A line needs over 0 to be followed, which is the score of "there is no beacon", and this to be
//! trusted.
constexpr int trusted_score = 5;
//! One survey can take a burst of static, or a tone that comes up during it, for a line.
constexpr int proving_surveys = 2;

//! What a survey heard.
struct survey_result {
    double time_s;
    std::vector<line> lines;
    double nominal_hz;
    //! The line that the other tone shows to come from the same satellite.
    std::optional<double> paired_hz{};
    double utc_s = unknown;
    //! Whether the orbit lets the satellite be heard at a time in UTC; empty if it always can.
    std::function<bool(double)> visible{};

    bool hidden_at(double at_utc_s) const
    {
        return visible && !std::isnan(at_utc_s) && !visible(at_utc_s);
    }
};

//! All that the evidence for a line can stand on.
struct score_context {
    const survey_result& heard;
    const std::vector<known_line>& lines;
    const known_line* beacon; //!< the last line that was trusted, if any was in this pass
    double trusted_since_s;   //!< when the first was
};

//! Brings every line's evidence up to date. No evidence comes from the passing of time.
void weigh(std::vector<known_line>& lines, const score_context& context);

//! The log-odds that a line is the beacon, in whole points.
int score(const known_line& one);
//! Each kind of evidence that holds, in words and with its weight.
std::vector<std::string> evidence_words(const known_line& one);
//! Whether it was heard where or when the beacon cannot be.
bool shown_to_be_other(const known_line& one);
bool is_successor(const known_line& one);
bool is_unfaded(const known_line& one);

} // namespace gr::kaisac
