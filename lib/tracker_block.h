// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio_tags.h"
#include "tracker/tracker.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/beacon_tracker.h>

#include <mutex>
#include <utility>

namespace gr::kaisac
{

//! The common base class of the streaming and file-reading Beacon Tracker blocks. It applies input
//! tags, outputs epochs, and keeps the results of the last spectrum search.
class tracker_block : public beacon_tracker
{
public:
    std::string failure() const override
    {
        const std::scoped_lock lock(d_mutex);
        return d_failure;
    }

    std::vector<band_view> views() const override
    {
        const std::scoped_lock lock(d_mutex);
        return d_views;
    }

    void configure(const tracker_config& config) override
    {
        const std::scoped_lock lock(d_mutex);
        d_next_config = config;
    }

    void add_spur(size_t tone, double freq_hz) override { d_tracker.add_spur(tone, freq_hz); }

protected:
    explicit tracker_block(const tracker_config& config) : d_config(config), d_tracker(config) {}

    static io_signature::sptr outputs()
    {
        return io_signature::makev(1, 5, {sizeof(epoch), sizeof(float)});
    }

    //! Returns the tags on an input's first sample.
    virtual std::vector<tag_t> first_tags(size_t input) = 0;
    //! Passes an input's next samples or tags to the tracker, and returns whether there were any.
    virtual bool feed(size_t input) = 0;

    //! Applies one tag. `upstream_rates_hz` holds the input sample rate of each resampling block
    //! upstream.
    void apply(size_t input, const tag_t& tag, const std::vector<double>& upstream_rates_hz)
    {
        // The tolerance on an rx_time tag, per resampling block upstream. Each such block moves a
        // tag by up to half a sample, so it changes the interval between two tags by less than one
        // sample. A real gap is at least one whole sample.
        constexpr double rounding_samples = 0.999;
        if (pmt::eq(tag.key, time_key)) {
            d_tracker.set_time(input, to_stamp(tag.value),
                               rounding_samples * std::max<size_t>(upstream_rates_hz.size(), 1));
        } else if (pmt::eq(tag.key, freq_key)) {
            d_tracker.set_center(input, pmt::to_double(tag.value));
            d_center_tagged[input] = true;
        } else if (pmt::eq(tag.key, status_key)) {
            add_item_tag(0, nitems_written(0), tag.key, tag.value);
        } else if (pmt::eq(tag.key, rate_key)) {
            const double rate_hz = pmt::to_double(tag.value);
            // GNU Radio's resampling filters forward this tag unchanged, so it may give an upstream
            // rate.
            const auto agrees = [&](double hz) { return std::abs(rate_hz / hz - 1) <= 1e-9; };
            if (!agrees(d_config.sample_rate_hz) &&
                std::none_of(upstream_rates_hz.begin(), upstream_rates_hz.end(), agrees))
                throw std::runtime_error("the source runs at " + std::to_string(rate_hz) +
                                         " S/s, but sample_rate_hz is " +
                                         std::to_string(d_config.sample_rate_hz));
        }
    }

    //! Produces epochs until the output is full or the input is exhausted. Returns the number of
    //! epochs, or WORK_DONE after an error.
    int track(int room, gr_vector_void_star& out)
    {
        try {
            return make_epochs(room, out);
        } catch (const std::exception& error) {
            // An uncaught exception would end only this block's thread, and the flowgraph would
            // hang.
            d_logger->error("{:s}", error.what());
            const std::scoped_lock lock(d_mutex);
            d_failure = error.what();
            return WORK_DONE;
        }
    }

    tracker_config d_config;
    tracker d_tracker;
    bool d_started = false;

private:
    void find_origin()
    {
        std::optional<time_stamp> earliest;
        for (int input = 0; input < d_config.inputs; input++) {
            for (const auto& tag : first_tags(input)) {
                if (!pmt::eq(tag.key, time_key))
                    continue;
                const time_stamp stamp = to_stamp(tag.value);
                if (!earliest || stamp.since(*earliest) < 0)
                    earliest = stamp;
            }
        }
        if (earliest)
            d_tracker.set_origin(*earliest);
    }

    void take_next_config()
    {
        std::unique_lock lock(d_mutex);
        const auto config = std::exchange(d_next_config, std::nullopt);
        lock.unlock();
        if (!config)
            return;
        d_tracker.configure(*config);
        for (int input = 0; input < d_config.inputs; input++)
            if (!d_center_tagged[input])
                d_tracker.set_center(input, config->tones.at(input).center_hz);
    }

    int make_epochs(int room, gr_vector_void_star& out)
    {
        take_next_config();
        if (!std::exchange(d_started, true))
            find_origin();
        int made = 0;
        for (bool moved = true; moved && made < room;) {
            moved = false;
            for (int input = 0; input < d_config.inputs; input++)
                moved |= d_tracker.wants(input) && feed(input);
            if (const auto next = d_tracker.next()) {
                static_cast<epoch*>(out[0])[made] = *next;
                const double plots[] = {next->tone[0].cn0_dbhz, next->tone[1].cn0_dbhz,
                                        next->tone[0].locked, next->tone[1].locked};
                for (size_t port = 1; port < out.size(); port++)
                    static_cast<float*>(out[port])[made] =
                        std::isnan(plots[port - 1]) ? 0 : plots[port - 1];
                if (std::exchange(d_clipping, d_tracker.clipping()) != d_tracker.clipping())
                    add_item_tag(0, nitems_written(0) + made, clipping_key,
                                 pmt::from_bool(d_clipping));
                made++;
                moved = true;
            }
        }
        if (const auto* views = d_tracker.take_views()) {
            const std::scoped_lock lock(d_mutex);
            d_views = *views;
        }
        return made;
    }

    std::array<bool, 2> d_center_tagged{}; // Whether each input has had an rx_freq tag.
    bool d_clipping = false;               // The value of the last clipping tag.

    mutable std::mutex d_mutex; // Guards the members below.
    std::optional<tracker_config> d_next_config;
    std::string d_failure;
    std::vector<band_view> d_views;
};

} // namespace gr::kaisac
