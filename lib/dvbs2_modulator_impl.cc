// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbs2/outbox.h"
#include "dvbs2/transmitter.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/dvbs2_modulator.h>

#include <utility>

namespace gr::kaisac
{

namespace
{
class dvbs2_modulator_impl : public dvbs2_modulator
{
public:
    dvbs2_modulator_impl(double symbol_rate_hz, double rolloff)
        : gr::block("dvbs2_modulator",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, sizeof(sample))),
          d_transmitter(symbol_rate_hz, rolloff)
    {
        set_tag_propagation_policy(TPP_DONT);
        const auto port = pmt::intern("command");
        message_port_register_in(port);
        set_msg_handler(port,
                        [this](const pmt::pmt_t& command) { warn(d_transmitter.obey(command)); });
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_symbols.empty() && !frame_ready();
    }

    // One frame at most in each call, since commands are handled between the calls.
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_symbols.empty()) {
            const int payload = d_transmitter.format().payload_bytes();
            const int taken = std::clamp(payload - int(d_bytes.size()), 0, available[0]);
            const auto* bytes = static_cast<const uint8_t*>(in[0]);
            d_bytes.insert(d_bytes.end(), bytes, bytes + taken);
            consume_each(taken);
            if (frame_ready())
                make_frame(std::min<int>(payload, d_bytes.size()));
        }
        return d_symbols.send(out[0], room);
    }

private:
    bool frame_ready() const
    {
        return int(d_bytes.size()) >= d_transmitter.format().payload_bytes() ||
               (!d_bytes.empty() && dvbs2::input_ended(*this));
    }

    void make_frame(int count)
    {
        if (d_transmitter.expired())
            warn("the last command has run out");
        d_symbols.fill(d_transmitter.send(d_bytes.data(), count));
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + count);
    }

    void warn(const std::string& cause)
    {
        if (std::exchange(d_cause, cause) != cause && !cause.empty())
            d_logger->warn("{:s}; sending QPSK 1/4", cause);
    }

    dvbs2::transmitter d_transmitter;
    std::vector<uint8_t> d_bytes;
    dvbs2::outbox<sample> d_symbols;
    std::string d_cause;
};
} // namespace

dvbs2_modulator::sptr dvbs2_modulator::make(double symbol_rate_hz, double rolloff)
{
    return gnuradio::make_block_sptr<dvbs2_modulator_impl>(symbol_rate_hz, rolloff);
}

} // namespace gr::kaisac
