// SPDX-License-Identifier: GPL-3.0-or-later
#include "restart.h"
#include "tracker_block.h"

#include <gnuradio/buffer_reader.h>

namespace gr::kaisac
{

namespace
{
constexpr double half_buffer_s = 0.013;
// The upper limit on half an input buffer, in samples. A larger buffer would not fit into the
// processor's cache.
constexpr double most_half_buffer = 1 << 17;

//! Returns the input sample rate of each resampling block upstream, nearest block first.
std::vector<double> upstream_rates_hz(const gr::block& reader, int input, double rate_hz)
{
    std::vector<double> rates_hz;
    for (auto block = reader.detail()->input(input)->buffer()->link();
         block->detail()->ninputs() > 0; block = block->detail()->input(0)->buffer()->link())
        if (block->relative_rate() != 1)
            rates_hz.push_back(rate_hz /= block->relative_rate());
    return rates_hz;
}

class beacon_tracker_impl : public tracker_block
{
public:
    explicit beacon_tracker_impl(const tracker_config& config)
        : gr::block(
              "beacon_tracker",
              io_signature::make(config.inputs, config.inputs, sample_bytes(config.short_input)),
              outputs()),
          tracker_block(config)
    {
        set_tag_propagation_policy(TPP_DONT);
        // GNU Radio sizes a block's input buffers at twice its decimation, so a large decimation is
        // declared to get large buffers. With the default buffers, waking the threads costs several
        // times as much as the tracking.
        const double buffered_s = std::min(half_buffer_s, config.epoch_s);
        set_relative_rate(1, std::clamp(buffered_s * config.sample_rate_hz, 1.0, most_half_buffer));
    }

    bool start() override
    {
        forget_buffer_sizes(*this);
        // Reset each input's state. Whenever the flowgraph starts or is unlocked, GNU Radio empties
        // the buffers and counts samples from 0 again.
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
        for (size_t input = 0; input < in.size(); input++)
            d_buffers[input] = {static_cast<const char*>(in[input]), size_t(available[input])};
        const int made = track(room, out);
        for (size_t input = 0; input < in.size(); input++)
            consume(input, d_buffers[input].used);
        return made;
    }

private:
    struct input_state {
        std::vector<double> upstream_rates_hz;
        uint64_t next_tag = 0;      // Tags before this offset have been applied.
        bool place_unknown = false; // True after a restart, until an rx_time tag gives the time.
    };

    struct input_buffer {
        const char* samples;
        size_t available, used = 0;
    };

    std::vector<tag_t> tags(size_t input, uint64_t first, uint64_t end)
    {
        std::vector<tag_t> found;
        get_tags_in_range(found, input, first, end);
        std::stable_sort(found.begin(), found.end(), tag_t::offset_compare);
        return found;
    }

    std::vector<tag_t> first_tags(size_t input) override { return tags(input, 0, 1); }

    //! Feeds samples up to the next tag.
    bool feed(size_t input) override
    {
        auto& [samples, available, used] = d_buffers[input];
        if (used == available)
            return false;
        const uint64_t first = nitems_read(input) + used;
        size_t count = available - used;
        auto& state = d_inputs[input];
        for (const auto& tag : tags(input, std::max(first, state.next_tag), first + count)) {
            if (tag.offset > first) {
                count = tag.offset - first;
                break;
            }
            apply(input, tag, state.upstream_rates_hz);
            state.place_unknown &= !pmt::eq(tag.key, time_key);
            state.next_tag = first + 1;
        }
        if (std::exchange(state.place_unknown, false))
            d_tracker.interrupt(input);
        if (d_tracker.wants(input))
            used +=
                d_tracker.feed(input, samples + used * sample_bytes(d_config.short_input), count);
        return true;
    }

    std::array<input_state, 2> d_inputs;
    std::array<input_buffer, 2> d_buffers;
};
} // namespace

beacon_tracker::sptr beacon_tracker::make(const tracker_config& config)
{
    return gnuradio::make_block_sptr<beacon_tracker_impl>(config);
}

} // namespace gr::kaisac
