// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_file.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>

#include <atomic>

namespace gr::kaisac
{

//! A sample_file as a source block, with tags at given offsets.
class sample_source : public gr::sync_block
{
public:
    sample_source(const std::string& path,
                  const sample_layout& layout,
                  bool keep_short,
                  const std::vector<tag_t>& tags)
        : gr::sync_block(
              "sample_source",
              io_signature::make(0, 0, 0),
              io_signature::make(1, 1, keep_short ? 2 * sizeof(int16_t) : sizeof(sample))),
          file(path, layout, keep_short), d_tags(tags)
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        try {
            const int count = file.read(out[0], room);
            position += count;
            for (; d_next_tag < d_tags.size() && d_tags[d_next_tag].offset < position; d_next_tag++)
                add_item_tag(0, d_tags[d_next_tag]);
            return count ? count : WORK_DONE;
        } catch (const std::exception& error) {
            failure = error.what();
            return WORK_DONE;
        }
    }

    std::atomic<uint64_t> position = 0;
    // These two may be read once the flowgraph has ended.
    sample_file file;
    std::string failure;

private:
    std::vector<tag_t> d_tags;
    size_t d_next_tag = 0;
};

} // namespace gr::kaisac
