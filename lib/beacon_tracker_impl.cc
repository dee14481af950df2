// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_tags.h"
#include "restart.h"
#include "tracker/tracker.h"

#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/beacon_tracker.h>

#include <mutex>
#include <utility>

namespace gr::kaisac
{

namespace
{
// A block that changes the rate moves a tag by up to half a sample, so the times of two tags
// disagree by less than one. Samples that are lost are whole ones.
constexpr double rounding_samples = 0.999;

//! The sample rates before each block upstream that changes the rate, the nearest first.
std::vector<double> upstream_rates_hz(const gr::block& reader, int input, double rate_hz)
{
    std::vector<double> rates_hz;
    for (auto block = reader.detail()->input(input)->buffer()->link();
         block->detail()->ninputs() > 0; block = block->detail()->input(0)->buffer()->link())
        if (block->relative_rate() != 1)
            rates_hz.push_back(rate_hz /= block->relative_rate());
    return rates_hz;
}

size_t sample_bytes(const tracker_config& config)
{
    return config.short_input ? 2 * sizeof(int16_t) : sizeof(sample);
}

class beacon_tracker_impl : public beacon_tracker
{
public:
    explicit beacon_tracker_impl(const tracker_config& config)
        : gr::block("beacon_tracker",
                    io_signature::make(config.inputs, config.inputs, sample_bytes(config)),
                    io_signature::makev(1, 5, {sizeof(epoch), sizeof(float)})),
          d_config(config), d_tracker(config)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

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

    void add_spur(size_t tone, double freq_hz) override { d_tracker.add_spur(tone, freq_hz); }

    bool start() override
    {
        // Each start, an unlock() too, empties the buffers and counts their items anew.
        forget_buffer_sizes(*this);
        for (int input = 0; input < d_config.inputs; input++)
            d_inputs[input] = {upstream_rates_hz(*this, input, d_config.sample_rate_hz), 0,
                               d_started};
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (size_t input = 0; input < required.size(); input++)
            required[input] = d_tracker.wants(input);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        try {
            return track(room, available, in, out);
        } catch (const std::exception& error) {
            // An exception would end this thread alone, and leave the flowgraph waiting.
            d_logger->error("{:s}", error.what());
            const std::scoped_lock lock(d_mutex);
            d_failure = error.what();
            return WORK_DONE;
        }
    }

private:
    struct input_state {
        std::vector<double> upstream_rates_hz;
        uint64_t next_tag = 0;      // tags before this offset have been applied
        bool place_unknown = false; // after a restart, until rx_time says where the samples resume
    };

    std::vector<tag_t> tags(size_t input, uint64_t first, uint64_t end)
    {
        std::vector<tag_t> found;
        get_tags_in_range(found, input, first, end);
        std::stable_sort(found.begin(), found.end(), tag_t::offset_compare);
        return found;
    }

    void find_origin()
    {
        std::optional<time_stamp> earliest;
        for (int input = 0; input < d_config.inputs; input++) {
            for (const auto& tag : tags(input, 0, 1)) {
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

    void apply(size_t input, const tag_t& tag)
    {
        const auto& rates_hz = d_inputs[input].upstream_rates_hz;
        if (pmt::eq(tag.key, time_key)) {
            d_tracker.set_time(input, to_stamp(tag.value),
                               rounding_samples * std::max<size_t>(rates_hz.size(), 1));
            d_inputs[input].place_unknown = false;
        } else if (pmt::eq(tag.key, freq_key)) {
            d_tracker.set_center(input, pmt::to_double(tag.value));
        } else if (pmt::eq(tag.key, rate_key)) {
            const double rate_hz = pmt::to_double(tag.value);
            // Stock filters pass the tag on unchanged, whatever they do to the rate.
            const auto agrees = [&](double hz) { return std::abs(rate_hz / hz - 1) <= 1e-9; };
            if (!agrees(d_config.sample_rate_hz) &&
                std::none_of(rates_hz.begin(), rates_hz.end(), agrees))
                throw std::runtime_error("the source runs at " + std::to_string(rate_hz) +
                                         " S/s, but sample_rate_hz is " +
                                         std::to_string(d_config.sample_rate_hz));
        }
    }

    //! Feeds samples up to the next tag, and returns how many were taken.
    size_t feed(size_t input, const void* samples, size_t used, size_t available)
    {
        const uint64_t first = nitems_read(input) + used;
        size_t count = available - used;
        auto& state = d_inputs[input];
        for (const auto& tag : tags(input, std::max(first, state.next_tag), first + count)) {
            if (tag.offset > first) {
                count = tag.offset - first;
                break;
            }
            apply(input, tag);
            state.next_tag = first + 1;
        }
        if (std::exchange(state.place_unknown, false))
            d_tracker.interrupt(input);
        if (!d_tracker.wants(input))
            return 0;
        return d_tracker.feed(
            input, static_cast<const char*>(samples) + used * sample_bytes(d_config), count);
    }

    int track(int room,
              gr_vector_int& available,
              gr_vector_const_void_star& in,
              gr_vector_void_star& out)
    {
        if (!std::exchange(d_started, true))
            find_origin();
        std::array<int, 2> used{};
        int made = 0;
        for (bool moved = true; moved && made < room;) {
            moved = false;
            for (size_t input = 0; input < in.size(); input++) {
                if (d_tracker.wants(input) && used[input] < available[input]) {
                    used[input] += feed(input, in[input], used[input], available[input]);
                    moved = true;
                }
            }
            if (const auto next = d_tracker.next()) {
                static_cast<epoch*>(out[0])[made] = *next;
                const double plots[] = {next->tone[0].cn0_dbhz, next->tone[1].cn0_dbhz,
                                        next->tone[0].locked, next->tone[1].locked};
                for (size_t port = 1; port < out.size(); port++)
                    static_cast<float*>(out[port])[made] =
                        std::isnan(plots[port - 1]) ? 0 : plots[port - 1];
                made++;
                moved = true;
            }
        }
        for (size_t input = 0; input < in.size(); input++)
            consume(input, used[input]);
        if (const auto* views = d_tracker.take_views()) {
            const std::scoped_lock lock(d_mutex);
            d_views = *views;
        }
        return made;
    }

    tracker_config d_config;
    tracker d_tracker;
    bool d_started = false;
    std::array<input_state, 2> d_inputs;
    mutable std::mutex d_mutex; // guards what follows
    std::string d_failure;
    std::vector<band_view> d_views;
};
} // namespace

beacon_tracker::sptr beacon_tracker::make(const tracker_config& config)
{
    return gnuradio::make_block_sptr<beacon_tracker_impl>(config);
}

} // namespace gr::kaisac
