// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/epoch.h>

#include <cstring>

namespace gr::kaisac
{

/*!
 * Passes epochs on in batches, and the rest when its input ends.
 *
 * Waking the Python blocks costs more than tracking a million samples, and a file has no need
 * of short latency. set_output_multiple() would drop the last, short batch.
 */
class epoch_batcher : public gr::block
{
public:
    explicit epoch_batcher(int batch)
        : gr::block("epoch_batcher",
                    io_signature::make(1, 1, sizeof(epoch)),
                    io_signature::make(1, 1, sizeof(epoch))),
          d_batch(batch)
    {
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = detail()->input(0)->done() ? 1 : d_batch;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const int count = std::min(room, available[0]);
        std::memcpy(out[0], in[0], count * sizeof(epoch));
        consume_each(count);
        return count;
    }

private:
    int d_batch;
};

} // namespace gr::kaisac
