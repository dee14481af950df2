// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <vector>

namespace gr::kaisac::dvbs2
{

//! Holds a block's pending output, because a frame may not fit into the scheduler's buffer.
template <typename Item>
class outbox
{
public:
    bool empty() const { return d_sent == d_items.size(); }

    void add(const std::vector<Item>& items)
    {
        if (empty()) {
            d_items.clear();
            d_sent = 0;
        }
        d_items.insert(d_items.end(), items.begin(), items.end());
    }

    int send(void* out, size_t room)
    {
        const size_t count = std::min(room, d_items.size() - d_sent);
        std::copy_n(d_items.begin() + d_sent, count, static_cast<Item*>(out));
        d_sent += count;
        return count;
    }

private:
    std::vector<Item> d_items;
    size_t d_sent = 0;
};

//! Whether the block's input has ended and all of its items have been consumed.
inline bool input_ended(const gr::block& block)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == 0;
}

} // namespace gr::kaisac::dvbs2
