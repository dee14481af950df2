// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_file.h"
#include "tracker_block.h"

namespace gr::kaisac
{

//! A tracker block that reads its files directly, because copying samples into a GNU Radio stream
//! costs more than tracking them.
class file_tracker : public tracker_block
{
public:
    using tagged_file = std::pair<std::shared_ptr<sample_file>, std::vector<tag_t>>;

    file_tracker(const tracker_config& config, const std::vector<tagged_file>& files)
        : gr::block("file_tracker", io_signature::make(0, 0, 0), outputs()), tracker_block(config)
    {
        if (int(files.size()) != config.inputs)
            throw std::invalid_argument("file_tracker needs a file for each input");
        for (const auto& [file, tags] : files)
            d_inputs.push_back({file, tags});
    }

    int general_work(int room,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& out) override
    {
        d_samples_left = samples_per_call;
        return d_ended ? WORK_DONE : track(room, out);
    }

private:
    // Each call is limited to this many samples, because stopping the flowgraph has to wait for the
    // call to return.
    static constexpr int64_t samples_per_call = 1 << 24;

    struct input_state {
        std::shared_ptr<sample_file> file;
        std::vector<tag_t> tags;
        size_t next_tag = 0;
        const void* lent = nullptr; // The current block of samples, which the file object owns.
        // The number of samples in `lent`, and how many of them the tracker has consumed.
        size_t lent_count = 0, used = 0;
    };

    std::vector<tag_t> first_tags(size_t input) override
    {
        const auto& tags = d_inputs[input].tags;
        return {tags.begin(), std::find_if(tags.begin(), tags.end(),
                                           [](const tag_t& tag) { return tag.offset > 0; })};
    }

    bool feed(size_t input) override
    {
        auto& [file, tags, next_tag, lent, lent_count, used] = d_inputs[input];
        if (d_samples_left <= 0)
            return false;
        if (used == lent_count) {
            const uint64_t first = file->position();
            const auto later = std::find_if(tags.begin() + next_tag, tags.end(),
                                            [&](const tag_t& tag) { return tag.offset > first; });
            used = 0;
            lent_count = file->lend(lent, later == tags.end() ? SIZE_MAX : later->offset - first);
            if (lent_count == 0) {
                d_ended = true;
                return false;
            }
            for (; tags.begin() + next_tag < later; next_tag++)
                apply(input, tags[next_tag], {});
        }
        if (d_tracker.wants(input)) {
            const size_t taken =
                d_tracker.feed(input, static_cast<const char*>(lent) + used * file->sample_bytes(),
                               lent_count - used);
            used += taken;
            d_samples_left -= taken;
        }
        return true;
    }

    std::vector<input_state> d_inputs;
    int64_t d_samples_left = 0;
    bool d_ended = false;
};

} // namespace gr::kaisac
