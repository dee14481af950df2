// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/epoch.h>

#include <algorithm>
#include <chrono>
#include <cstring>

namespace gr::kaisac
{

/*!
 * Forwards epochs in batches while they arrive much faster than real time, and immediately
 * otherwise.
 *
 * Waking the Python blocks costs more than tracking a million samples, and latency does not matter
 * when reading a file. set_output_multiple() is not used because it would drop the last, incomplete
 * batch. The wall clock affects only the size of the batches, not the results.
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
        const bool waits = d_lead_s > least_lead_s && since_last_s() < longest_wait_s;
        required[0] = waits && !detail()->input(0)->done() ? d_batch : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const int count = std::min(room, available[0]);
        std::memcpy(out[0], in[0], count * sizeof(epoch));
        const double signal_s = count * static_cast<const epoch*>(in[0])->epoch_s;
        d_lead_s =
            std::clamp(d_lead_s + signal_s - least_speed * since_last_s(), 0.0, 2 * least_lead_s);
        d_last = clock::now();
        consume_each(count);
        return count;
    }

private:
    using clock = std::chrono::steady_clock;
    // Epochs are batched only if they arrive faster than `least_speed` times real time, as from a
    // file. The surplus over that speed must first add up to `least_lead_s` seconds of signal, so
    // that a live radio's short burst after a stall does not start batching.
    static constexpr double least_lead_s = 1, least_speed = 2;
    static constexpr double longest_wait_s = 0.2;

    double since_last_s() const
    {
        return std::chrono::duration<double>(clock::now() - d_last).count();
    }

    int d_batch;
    // The seconds of signal received, minus `least_speed` times the elapsed wall-clock time. A
    // large value shows that the input is not live, so epochs can be forwarded in batches.
    double d_lead_s = 0;
    clock::time_point d_last = clock::now(); // When epochs were last forwarded.
};

} // namespace gr::kaisac
