// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_offset.h"

namespace gr::kaisac
{

namespace
{
constexpr double wander_db2_s = 5e-5; // 0.4 dB in an hour, as amplifiers and pointing drift
// So that old reports cost at most 0.4 dB at the usual gate.
constexpr double largest_wander_db2 = 0.02;
constexpr double moved_db2_per_db = 0.003; // the link's fade is not quite the beacon's

// Page's test for a shift of one sigma. Noise alone passes these sums once in 7000 and 50,000.
constexpr double allowance = 0.5, worse_limit = 7, better_limit = 9;
constexpr double recent_reports = 6;
constexpr double recovery_db_s = 0.2;

// Half a rung at a time. It is tried again so seldom that the trial loses under 0.1 % of frames.
constexpr double margin_step_db = 0.5, largest_margin_db = 6, margin_step_lasts_s = 1800;
constexpr double chance_errors = 5; // what a rung at its allowed rate gathers now and then
} // namespace

void link_offset::add(double time_s, const fade_belief& measured, double moved_db)
{
    const double step_s = known() ? std::max(time_s - d_last_s, 0.0) : 0;
    d_last_s = time_s;
    d_variance_db2 += wander_db2_s * step_s + moved_db2_per_db * std::abs(moved_db);
    const double miss_db = measured.mean_db - d_mean_db;
    const double sigmas = miss_db / std::sqrt(d_variance_db2 + measured.variance_db2);
    d_recent_miss_db.add(miss_db, recent_reports);
    d_worse_sum = std::max(0.0, d_worse_sum + sigmas - allowance);
    d_better_sum = std::max(0.0, d_better_sum - sigmas - allowance);
    if (d_worse_sum > worse_limit || d_better_sum > better_limit) {
        d_variance_db2 += square(d_recent_miss_db.value);
        d_worse_sum = d_better_sum = 0;
    }
    const double gain = d_variance_db2 / (d_variance_db2 + measured.variance_db2);
    d_mean_db += gain * miss_db;
    d_variance_db2 *= 1 - gain;
    d_recent_miss_db.value *= 1 - gain;
    d_trusted_db = std::max(d_mean_db, d_trusted_db - recovery_db_s * step_s);
}

fade_belief link_offset::trusted(double time_s) const
{
    return {d_trusted_db,
            d_variance_db2 + std::min(wander_db2_s * (time_s - d_last_s), largest_wander_db2)};
}

double frame_margin::db(double time_s) const
{
    return std::max(0.0,
                    d_raised_db - margin_step_db * (time_s - d_raised_s) / margin_step_lasts_s);
}

void frame_margin::add(
    double time_s, double frames, double errors, double spare_db, double round_trip_s)
{
    // Frames that were sent before the last step could act, or in a fade, prove nothing new.
    if (spare_db < db(time_s) || time_s - d_raised_s < round_trip_s)
        return;
    d_excess_errors = std::max(0.0, d_excess_errors + errors - d_allowed_share * frames);
    if (d_excess_errors <= (d_allowed_share > 0 ? chance_errors : 0))
        return;
    d_raised_db = std::min(db(time_s) + margin_step_db, largest_margin_db);
    d_raised_s = time_s;
    d_excess_errors = 0;
}

} // namespace gr::kaisac
