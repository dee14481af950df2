// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbs2/outbox.h"
#include "dvbs2/receiver.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/dvbs2_decoder.h>

#include <atomic>

namespace gr::kaisac
{

namespace
{
class dvbs2_decoder_impl : public dvbs2_decoder
{
public:
    dvbs2_decoder_impl(double symbol_rate_hz, int gold_code)
        : gr::block("dvbs2_decoder",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::make(1, 1, 1)),
          d_receiver(symbol_rate_hz, gold_code)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_port);
    }

    int64_t frames() const override { return d_frames; }
    int64_t lost_frames() const override { return d_lost_frames; }

    void forecast(int, gr_vector_int& required) override
    {
        const bool last_look_due = !d_ended && dvbs2::input_ended(*this);
        required[0] = d_bytes.empty() && d_starved && !last_look_due;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_bytes.empty()) {
            if (d_starved) {
                d_receiver.push(static_cast<const sample*>(in[0]), available[0]);
                consume_each(available[0]);
            }
            d_ended = dvbs2::input_ended(*this);
            const auto frame = d_receiver.next(d_ended);
            d_starved = !frame;
            if (frame)
                d_bytes.add(frame->baseband.with_sync_bytes());
            d_frames = d_receiver.frames();
            d_lost_frames = d_receiver.lost_frames();
            for (const auto& report : d_receiver.take_reports())
                message_port_pub(d_port, report.message);
        }
        return d_bytes.send(out[0], room);
    }

private:
    const pmt::pmt_t d_port = pmt::intern("report");
    dvbs2::receiver d_receiver;
    dvbs2::outbox<uint8_t> d_bytes;
    bool d_starved = true, d_ended = false;
    std::atomic<int64_t> d_frames = 0, d_lost_frames = 0;
};
} // namespace

dvbs2_decoder::sptr dvbs2_decoder::make(double symbol_rate_hz, int gold_code)
{
    return gnuradio::make_block_sptr<dvbs2_decoder_impl>(symbol_rate_hz, gold_code);
}

} // namespace gr::kaisac
