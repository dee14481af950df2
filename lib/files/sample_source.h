// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_file.h"

#include <gnuradio/buffer_reader.h>
#include <gnuradio/sync_block.h>

namespace gr::kaisac
{

/*!
 * A source block that streams a sample_file, and attaches the given tags, such as rx_time, as a
 * radio's source block would.
 *
 * After a restart, it resumes at the first sample that a downstream block had not yet consumed, and
 * tags that sample with its time.
 */
class sample_source : public gr::sync_block
{
public:
    sample_source(std::shared_ptr<sample_file> file,
                  double sample_rate_hz,
                  const std::vector<tag_t>& tags);

    bool start() override;
    bool stop() override;
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override;

private:
    void rewind_to_readers();
    void repeat_tags();

    std::shared_ptr<sample_file> d_file;
    double d_sample_rate_hz;
    std::vector<tag_t> d_tags;
    size_t d_next_tag = 0;
    uint64_t d_first = 0; // The sample index in the file at which the last start() began.
    std::vector<buffer_reader_sptr> d_readers;
};

} // namespace gr::kaisac
