// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbs2/demodulator.h"
#include "dvbs2/outbox.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/dvbs2_receiver.h>

#include <atomic>

namespace gr::kaisac
{

namespace
{
class dvbs2_receiver_impl : public dvbs2_receiver
{
public:
    dvbs2_receiver_impl(double symbol_rate_hz,
                        double sample_rate_hz,
                        double offset_hz,
                        int gold_code)
        : gr::block("dvbs2_receiver",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::make(1, 1, 1)),
          d_demodulator({symbol_rate_hz, sample_rate_hz, offset_hz, 0, gold_code})
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_report_port);
        message_port_register_out(d_packet_port);
    }

    int64_t frames() const override { return d_frames; }
    int64_t lost_frames() const override { return d_lost_frames; }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_bytes.empty() && (d_ended || !dvbs2::input_ended(*this));
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_bytes.empty()) {
            dvbs2::bytes data;
            publish(d_demodulator.add(static_cast<const sample*>(in[0]), available[0]), data);
            consume_each(available[0]);
            if (!d_ended && (d_ended = dvbs2::input_ended(*this)))
                publish(d_demodulator.finish(), data);
            d_bytes.fill(std::move(data));
        }
        return d_bytes.send(out[0], room);
    }

private:
    void publish(const std::vector<dvbs2::heard_frame>& heard, dvbs2::bytes& data)
    {
        for (const auto& frame : heard) {
            data.insert(data.end(), frame.data.begin(), frame.data.end());
            for (const auto& packet : frame.packets)
                message_port_pub(
                    d_packet_port,
                    pmt::cons(pmt::PMT_NIL, pmt::init_u8vector(packet.size(), packet)));
        }
        dvbs2::receiver& receiver = d_demodulator.frames();
        d_frames = receiver.frames();
        d_lost_frames = receiver.lost_frames();
        for (const auto& report : receiver.take_reports())
            message_port_pub(d_report_port, report.message);
    }

    const pmt::pmt_t d_report_port = pmt::intern("report"), d_packet_port = pmt::intern("packets");
    dvbs2::demodulator d_demodulator;
    dvbs2::outbox<uint8_t> d_bytes;
    bool d_ended = false;
    std::atomic<int64_t> d_frames = 0, d_lost_frames = 0;
};
} // namespace

dvbs2_receiver::sptr
dvbs2_receiver::make(double symbol_rate_hz, double sample_rate_hz, double offset_hz, int gold_code)
{
    return gnuradio::make_block_sptr<dvbs2_receiver_impl>(symbol_rate_hz, sample_rate_hz, offset_hz,
                                                          gold_code);
}

} // namespace gr::kaisac
