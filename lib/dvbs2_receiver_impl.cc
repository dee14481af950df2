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
    explicit dvbs2_receiver_impl(const dvbs2::carrier_settings& settings)
        : gr::block("dvbs2_receiver",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::makev(1, 2, {1, sizeof(sample)})),
          d_settings(settings), d_demodulator(std::make_unique<dvbs2::demodulator>(settings))
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_report_port);
        message_port_register_out(d_packet_port);
    }

    void set_symbol_rate_hz(double hz) override { retune(&settings::symbol_rate_hz, hz); }
    void set_offset_hz(double hz) override { retune(&settings::offset_hz, hz); }
    void set_search_hz(double hz) override { retune(&settings::search_hz, hz); }
    void set_input_stream(int number) override { retune(&settings::input_stream, number); }

    int64_t frames() const override { return d_frames; }
    int64_t lost_frames() const override { return d_lost_frames; }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = all_sent() && (d_ended || !dvbs2::input_ended(*this));
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (all_sent()) {
            if (auto retuned = take_retuned()) {
                publish(d_demodulator->finish());
                d_demodulator = std::move(retuned);
                d_earlier_frames = d_frames;
                d_earlier_lost_frames = d_lost_frames;
            }
            publish(d_demodulator->add(static_cast<const sample*>(in[0]), available[0]));
            consume_each(available[0]);
            if (!d_ended && (d_ended = dvbs2::input_ended(*this)))
                publish(d_demodulator->finish());
        }
        produce(0, d_bytes.send(out[0], room));
        if (out.size() > 1)
            produce(1, d_points.send(out[1], room));
        return WORK_CALLED_PRODUCE;
    }

private:
    using settings = dvbs2::carrier_settings;

    template <typename Value>
    void retune(Value settings::*member, Value value)
    {
        const std::scoped_lock lock(d_mutex);
        if (d_settings.*member == value)
            return;
        settings changed = d_settings;
        changed.*member = value;
        d_retuned = std::make_unique<dvbs2::demodulator>(changed);
        d_settings = changed;
    }

    std::unique_ptr<dvbs2::demodulator> take_retuned()
    {
        const std::scoped_lock lock(d_mutex);
        return std::move(d_retuned);
    }

    bool all_sent() const { return d_bytes.empty() && d_points.empty(); }

    void publish(const std::vector<dvbs2::heard_frame>& received)
    {
        for (const auto& frame : received) {
            d_bytes.add(frame.data);
            if (frame.format.modcod && detail()->noutputs() > 1)
                d_points.add(frame.points);
            for (const auto& packet : frame.packets)
                message_port_pub(
                    d_packet_port,
                    pmt::cons(pmt::PMT_NIL, pmt::init_u8vector(packet.size(), packet)));
        }
        dvbs2::receiver& receiver = d_demodulator->frames();
        d_frames = d_earlier_frames + receiver.frames();
        d_lost_frames = d_earlier_lost_frames + receiver.lost_frames();
        for (const auto& report : receiver.take_reports())
            message_port_pub(d_report_port, report.message);
    }

    const pmt::pmt_t d_report_port = pmt::intern("report"), d_packet_port = pmt::intern("packets");
    std::mutex d_mutex; // Guards `d_settings` and `d_retuned`, which the setters change.
    settings d_settings;
    std::unique_ptr<dvbs2::demodulator> d_retuned;
    std::unique_ptr<dvbs2::demodulator> d_demodulator;
    dvbs2::outbox<uint8_t> d_bytes;
    dvbs2::outbox<sample> d_points;
    bool d_ended = false;
    // The totals of the earlier demodulators. Each change of a setting creates a new demodulator.
    int64_t d_earlier_frames = 0, d_earlier_lost_frames = 0;
    std::atomic<int64_t> d_frames = 0, d_lost_frames = 0;
};
} // namespace

dvbs2_receiver::sptr
dvbs2_receiver::make(double symbol_rate_hz, double sample_rate_hz, double offset_hz, int gold_code)
{
    return gnuradio::make_block_sptr<dvbs2_receiver_impl>(
        dvbs2::carrier_settings{symbol_rate_hz, sample_rate_hz, offset_hz, 0, gold_code});
}

} // namespace gr::kaisac
