// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_source.h"

#include "radio_tags.h"
#include "restart.h"

#include <gnuradio/io_signature.h>

#include <map>

namespace gr::kaisac
{

sample_source::sample_source(std::shared_ptr<sample_file> file,
                             double sample_rate_hz,
                             const std::vector<tag_t>& tags)
    : gr::sync_block("sample_source",
                     io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, file->sample_bytes())),
      d_file(std::move(file)), d_sample_rate_hz(sample_rate_hz), d_tags(tags)
{
}

void sample_source::rewind_to_readers()
{
    uint64_t position = d_file->position();
    for (const auto& reader : d_readers)
        position = std::min<uint64_t>(position, d_first + reader->nitems_read());
    d_file->seek(d_first = position);
}

void sample_source::repeat_tags()
{
    std::map<pmt::pmt_t, tag_t> latest;
    for (d_next_tag = 0; d_next_tag < d_tags.size() && d_tags[d_next_tag].offset <= d_first;
         d_next_tag++)
        latest[d_tags[d_next_tag].key] = d_tags[d_next_tag];
    for (auto& [key, tag] : latest) {
        if (pmt::eq(key, time_key))
            tag.value =
                from_stamp(to_stamp(tag.value).plus((d_first - tag.offset) / d_sample_rate_hz));
        add_item_tag(0, 0, key, tag.value);
    }
}

bool sample_source::start()
{
    forget_buffer_sizes(*this);
    rewind_to_readers();
    repeat_tags();
    d_readers.clear();
    const auto buffer = detail()->output(0);
    for (size_t k = 0; k < buffer->nreaders(); k++) {
        const auto reading = buffer->reader(k)->link()->detail();
        for (int input = 0; input < reading->ninputs(); input++)
            if (reading->input(input).get() == buffer->reader(k))
                d_readers.push_back(reading->input(input));
    }
    return true;
}

// The next start() must resume at the first unread sample, so it needs the read counts of the
// output buffer. Downstream blocks may still be reading, so the counts cannot be copied yet, but
// the flowgraph's unlock() would reset them. This block therefore gets a new buffer for unlock() to
// reset, while `d_readers` keeps the old buffer and its counts.
bool sample_source::stop()
{
    const auto used = detail()->output(0);
    const auto self = cast_to_block_sptr(shared_from_this());
    detail()->set_output(0,
                         make_buffer(used->bufsize(), used->get_sizeof_item(), 1, 1, self, self));
    return true;
}

int sample_source::work(int room, gr_vector_const_void_star&, gr_vector_void_star& out)
{
    const int count = d_file->read(out[0], room);
    for (; d_next_tag < d_tags.size() && d_tags[d_next_tag].offset < d_file->position();
         d_next_tag++) {
        const tag_t& tag = d_tags[d_next_tag];
        add_item_tag(0, tag.offset - d_first, tag.key, tag.value);
    }
    return count ? count : WORK_DONE;
}

} // namespace gr::kaisac
