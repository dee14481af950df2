// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_estimator.h"

namespace gr::kaisac
{

namespace
{
// A modem's noise is 0.2 to 0.5 dB, and its steps are 0.1 dB.
constexpr double first_report_noise_db = 0.3, least_report_noise_db = 0.05;
constexpr double remembered_s = 12;   // a report may be 10 s old
constexpr double untimed_delay_s = 1; // about the longest that a modem takes to report

constexpr double fresh_steps = 3.5, shortest_fresh_s = 1; // two reports in a row may be lost
constexpr double longest_unlocked_s = 60;   // then the reports have stopped, not the link
constexpr size_t steps_for_pace = 9;        // their median outlasts four late reports
constexpr double longest_round_trip_s = 10; // the paper's horizon is far longer than its delay

// A report this far off is held until the next ones bear it out. A low one acts meanwhile.
constexpr double low_sigmas = 4, high_sigmas = 4, least_odd_db = 0.4;
constexpr size_t lows_to_believe = 2, highs_to_believe = 4;
constexpr double wild_db = 3;

// Three steps of 0.1 dB on the beacon should have moved the report.
constexpr int frozen_repeats = 3;
constexpr double frozen_db = 0.3;
// With this much noise, steps of 0.1 dB give so many repeats less than once in a million times.
constexpr double noisy_db = 0.15;
constexpr int noisy_frozen_repeats = 10, changes_for_noise = 50;

// A beacon that recovers alone must not take a link that was found better than it further up.
constexpr double unbacked_db = 0.5;

// A beacon's level is far surer than the reports, but the margin that TEC gives is not. The reports
// then count by their weight, but cannot make the link look far better at once.
fade_forecast sharpened(const fade_forecast& modelled, const fade_belief& reported)
{
    const fade_belief& now = modelled.at[0];
    const double sum_db2 = now.variance_db2 + reported.variance_db2,
                 share = now.variance_db2 / sum_db2;
    const double worse_db =
        std::max(reported.mean_db - now.mean_db, -high_sigmas * std::sqrt(sum_db2));
    fade_forecast result = modelled.plus(share * worse_db);
    for (auto& one : result.at)
        one.variance_db2 =
            std::max(one.variance_db2 - share * now.variance_db2, (1 - share) * one.variance_db2);
    return result;
}
} // namespace

link_estimator::link_estimator(const link_config& config)
    : d_config(config), d_alone(first_report_noise_db), d_frame_margin(config.allowed_error_share)
{
}

void link_estimator::recall(const std::array<double, 2>& known)
{
    d_weaker_db = std::max(known[0], 0.0);
    if ((d_margin_db = known[1]) > 0)
        d_frame_margin.start(d_margin_db);
}

void link_estimator::remember(double time_s, const fade_belief& loss)
{
    while (!d_beacon.empty() && time_s - d_beacon.front().time_s > remembered_s)
        d_beacon.pop_front();
    d_beacon.push_back({time_s, loss});
}

// A report of unknown age is set against the better of now and a second ago, so that in a
// deepening fade it cannot make the link look better than it is.
fade_belief link_estimator::beacon_at(double time_s, bool timed) const
{
    const auto at = [&](double then_s) {
        const auto after =
            std::lower_bound(d_beacon.begin(), d_beacon.end() - 1, then_s - 1e-3,
                             [](const moment& one, double s) { return one.time_s < s; });
        const bool nearer =
            after != d_beacon.begin() && then_s - (after - 1)->time_s < after->time_s - then_s;
        return (after - nearer)->loss;
    };
    const fade_belief now = at(time_s), before = timed ? now : at(time_s - untimed_delay_s);
    return before.mean_db < now.mean_db ? before : now;
}

bool link_estimator::fresh(double time_s) const
{
    return time_s - d_heard_s <= std::max(fresh_steps * d_step_s, shortest_fresh_s);
}

// A modem that hangs repeats its last value while the rain comes.
bool link_estimator::frozen(double esn0_db, double beacon_db)
{
    d_repeats = esn0_db == d_last_esn0_db ? d_repeats + 1 : 0;
    d_changes += d_repeats == 0;
    d_last_esn0_db = esn0_db;
    if (!(d_repeats > 0 && d_frozen_beacon_db < beacon_db))
        d_frozen_beacon_db = beacon_db;
    const bool noisy = d_changes > changes_for_noise && d_alone.noise_db2() > square(noisy_db);
    return (d_repeats >= frozen_repeats && beacon_db - d_frozen_beacon_db > frozen_db) ||
           (d_repeats >= noisy_frozen_repeats && noisy);
}

// Returns the miss to believe, which for a run of odd reports is the worst of the high ones or the
// mildest of the low ones.
std::optional<double> link_estimator::screen(double miss_db, double sigma_db)
{
    auto& odd = d_odd_misses_db;
    const bool low = miss_db > std::max(low_sigmas * sigma_db, least_odd_db);
    const bool high = -miss_db > std::max(high_sigmas * sigma_db, least_odd_db);
    if (!odd.empty() && !(odd.front() > 0 ? low : high))
        odd.clear();
    if (!low && !high)
        return miss_db;
    odd.push_back(miss_db);
    if (odd.size() < (low ? lows_to_believe : highs_to_believe))
        return {};
    const auto mildest = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const double believed_db = *std::min_element(odd.begin(), odd.end(), mildest);
    odd.clear();
    d_offset.loosen();
    if (std::abs(believed_db) > wild_db)
        d_alone.restart();
    return believed_db;
}

void link_estimator::take(double now_s, const modem_report& report, double ahead_s)
{
    const bool timed = !std::isnan(report.age_s);
    const double time_s = now_s - (timed ? report.age_s : 0);
    double loss_db = d_config.esn0_db - report.esn0_db;
    const fade_belief beacon = beacon_at(time_s, timed);
    const bool beside_beacon = !std::isnan(beacon.mean_db);

    const double noise_db2 =
        std::max(std::isnan(d_taken_s) ? square(first_report_noise_db) : d_alone.noise_db2(),
                 square(least_report_noise_db));
    fade_belief expected{loss_db, 0};
    if (beside_beacon && d_offset.known())
        expected = {beacon.mean_db + d_offset.filtered().mean_db,
                    beacon.variance_db2 + d_offset.filtered().variance_db2};
    else if (beside_beacon)
        expected = {beacon.mean_db + d_assumed_offset_db, square(1.0)};
    else if (!std::isnan(d_taken_s))
        expected = d_alone.forecast(std::max(time_s, d_taken_s), 0).at[0];
    const auto miss_db =
        screen(loss_db - expected.mean_db, std::sqrt(expected.variance_db2 + noise_db2));
    d_odd_loss_db = !miss_db && loss_db > expected.mean_db ? loss_db : unknown;
    // Alone, the reports must show their own forecast how wrong it can be.
    if (!miss_db &&
        (beside_beacon || std::abs(loss_db - expected.mean_db) > wild_db + d_step_s / 2))
        return;
    loss_db = miss_db ? expected.mean_db + *miss_db : loss_db;

    d_clear_loss_db = -d_clear.add(-loss_db, time_s, d_step_s);
    d_alone.add(time_s, {loss_db, square(least_report_noise_db)}, loss_db - d_clear_loss_db,
                d_step_s, ahead_s + d_step_s / 2);
    d_taken_s = std::isnan(d_taken_s) ? time_s : std::max(d_taken_s, time_s);
    if (!beside_beacon)
        return;
    const double before_db = d_slow_beacon_db.count ? d_slow_beacon_db.value : beacon.mean_db;
    d_slow_beacon_db.add(beacon.mean_db, 10 / d_step_s);
    if (!d_offset.known())
        d_offset.start(d_assumed_offset_db);
    d_offset.add(time_s, {loss_db - beacon.mean_db, noise_db2 + beacon.variance_db2},
                 d_slow_beacon_db.value - before_db);
    d_backed_db = beacon.mean_db + d_offset.trusted(time_s).mean_db;
}

fade_forecast link_estimator::with_beacon(double time_s, const modelled_loss& model) const
{
    if (!d_offset.known())
        return model.assumed.plus(d_weaker_db);
    const fade_belief offset = d_offset.trusted(time_s);
    const double backed_db = d_backed_db - (fresh(time_s) ? unbacked_db : 0);
    const double least_db = std::min(model.assumed.at[0].mean_db, backed_db);
    return model.changes.plus(std::max(offset.mean_db, least_db - model.changes.at[0].mean_db),
                              offset.variance_db2);
}

fade_forecast link_estimator::process(epoch& now,
                                      const modem_report& report,
                                      const modelled_loss& model,
                                      double horizon_s)
{
    const double time_s = now.time_s, ahead_s = horizon_s + now.epoch_s;
    remember(time_s, model.changes.at[0]);
    if (model.changes.known()) {
        d_had_beacon = true;
        d_assumed_offset_db =
            model.assumed.at[0].mean_db + d_weaker_db - model.changes.at[0].mean_db;
    }
    const bool measured = report.count > 0 && report.locked;
    if (report.count > 0 && !(measured && frozen(report.esn0_db, model.changes.at[0].mean_db))) {
        d_steps_s.push_back(std::isnan(d_heard_s) ? now.epoch_s : time_s - d_heard_s);
        if (d_steps_s.size() > steps_for_pace)
            d_steps_s.pop_front();
        d_step_s = std::max(median(d_steps_s.begin(), d_steps_s.end()), now.epoch_s);
        d_heard_s = time_s;
        d_unlocked_s = report.locked ? -INFINITY : time_s;
        if (measured)
            take(time_s, report, ahead_s);
    }

    fade_forecast loss;
    if (model.changes.known())
        loss = with_beacon(time_s, model);
    else if (std::isnan(d_taken_s))
        loss = model.assumed;
    else if (fresh(time_s))
        loss = d_alone.forecast(std::max(time_s, d_taken_s), ahead_s);
    if (model.changes.known() && d_offset.known()) {
        now.link_offset_db = model.assumed.at[0].mean_db - loss.at[0].mean_db;
        d_weaker_db = -now.link_offset_db;
        if (fresh(time_s))
            loss = sharpened(loss, d_alone.forecast(std::max(time_s, d_taken_s), ahead_s).at[0]);
    }
    if (!d_had_beacon && !std::isnan(d_taken_s))
        now.fade_db = loss.at[0].mean_db - d_clear_loss_db;
    if (fresh(time_s) && d_odd_loss_db > loss.at[0].mean_db)
        loss = loss.plus(d_odd_loss_db - loss.at[0].mean_db);
    now.link_esn0_db = d_config.esn0_db - loss.at[0].mean_db;

    if (measured && report.frames > 0)
        d_frame_margin.add(
            time_s, report.frames, report.frame_errors,
            std::fmin(now.link_esn0_db, report.esn0_db + 2 * std::sqrt(d_alone.noise_db2())) -
                report.threshold_db,
            std::min(ahead_s, longest_round_trip_s) + 2 * d_step_s);
    if (time_s - d_unlocked_s < std::max(longest_unlocked_s, fresh_steps * d_step_s)) {
        loss.at.fill({std::fmax(loss.at[2].mean_db, d_config.dead_loss_db), 0});
        now.link_esn0_db = unknown;
    }
    return loss.plus(d_margin_db = d_frame_margin.db(time_s));
}

} // namespace gr::kaisac
