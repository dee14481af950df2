// SPDX-License-Identifier: GPL-3.0-or-later
#include "dvbs2/gse.h"
#include "dvbs2/idle_pace.h"
#include "dvbs2/outbox.h"
#include "dvbs2/transmitter.h"
#include "dvbs2/transport_stream.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/kaisac/dvbs2_modulator.h>

#include <chrono>
#include <thread>
#include <utility>

namespace gr::kaisac
{

namespace
{
using stream_kind = dvbs2_modulator::stream_kind;

// Packets that have waited longer than this are dropped. A longer queue would only add delay,
// because TCP slows down only when it loses packets.
constexpr double longest_queue_s = 2;
constexpr size_t most_queued_bytes = 64 << 20;
constexpr auto idle_poll = std::chrono::milliseconds(1);

double steady_s()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

std::unique_ptr<dvbs2::packer> packer_for(stream_kind stream)
{
    if (stream == stream_kind::packets)
        return std::make_unique<dvbs2::gse_packer>();
    if (stream == stream_kind::transport)
        return std::make_unique<dvbs2::transport_packer>();
    return std::make_unique<dvbs2::packer>();
}

class dvbs2_modulator_impl : public dvbs2_modulator
{
public:
    dvbs2_modulator_impl(double symbol_rate_hz,
                         double rolloff,
                         stream_kind stream,
                         bool short_frames,
                         int gold_code,
                         bool dummy_frames)
        : gr::block("dvbs2_modulator",
                    stream == stream_kind::packets ? io_signature::make(0, 0, 0)
                                                   : io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, sizeof(sample))),
          d_transmitter(symbol_rate_hz, rolloff, short_frames, gold_code),
          d_packer(packer_for(stream)), d_of_packets(stream == stream_kind::packets),
          d_dummy_frames(dummy_frames), d_pace(symbol_rate_hz, d_of_packets)
    {
        set_tag_propagation_policy(TPP_DONT);
        const auto commands = pmt::intern("command"), packets = pmt::intern("packets");
        message_port_register_in(commands);
        set_msg_handler(commands, [this](const pmt::pmt_t& command) {
            fall_back(d_transmitter.obey(command));
        });
        if (d_of_packets) {
            message_port_register_in(packets);
            set_msg_handler(packets, [this](const pmt::pmt_t& pdu) { queue(pdu); });
        }
    }

    // The block must be called even without input, because it may have a dummy frame to send.
    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 0);
    }

    // Each call produces at most one frame, because commands are handled only between calls.
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (!d_symbols.empty())
            return d_symbols.send(out[0], room);
        const size_t payload = d_transmitter.format().payload_bytes();
        const bool starved =
            d_of_packets ? take_packets(payload) : take_bytes(payload, in[0], available[0]);
        const bool ended = starved && (d_of_packets ? finished() : dvbs2::input_ended(*this));
        const size_t waiting = d_packer->waiting();
        if (waiting >= payload || (waiting && (ended || (starved && d_of_packets))))
            send(d_transmitter.send(d_packer->next(payload)));
        else if (ended)
            return WORK_DONE;
        else if (starved && d_dummy_frames && d_pace.due(steady_s()))
            send(waiting ? d_transmitter.send(d_packer->next(payload))
                         : d_transmitter.send_dummy());
        else if (starved && !available_now(available))
            std::this_thread::sleep_for(idle_poll);
        return d_symbols.send(out[0], room);
    }

private:
    static bool available_now(const gr_vector_int& available)
    {
        return !available.empty() && available[0];
    }

    //! Returns whether all of the available input was consumed.
    bool take_bytes(size_t payload, const void* in, int available)
    {
        const int count = std::clamp(int(payload) - int(d_packer->waiting()), 0, available);
        drop(d_packer->add(static_cast<const uint8_t*>(in), count));
        consume_each(count);
        return count == available;
    }

    void queue(const pmt::pmt_t& pdu)
    {
        if (!pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu)))
            return drop("a message on the 'packets' port is not a PDU of bytes, and was dropped");
        if (d_queued_bytes < most_queued_bytes) {
            d_queue.emplace_back(steady_s(), pmt::cdr(pdu));
            d_queued_bytes += pmt::length(pmt::cdr(pdu));
        }
    }

    bool take_packets(size_t payload)
    {
        for (; !d_queue.empty() && d_packer->waiting() < payload; d_queue.pop_front()) {
            size_t count;
            const uint8_t* values = pmt::u8vector_elements(d_queue.front().second, count);
            d_queued_bytes -= count;
            if (steady_s() - d_queue.front().first < longest_queue_s)
                drop(d_packer->add(values, count));
            else
                drop("packets arrive faster than the link can carry them; some were dropped");
        }
        return d_queue.empty();
    }

    void send(const std::vector<sample>& symbols)
    {
        d_pace.sent(symbols.size(), steady_s());
        d_symbols.add(symbols);
        if (d_transmitter.expired())
            fall_back("the last command has expired");
    }

    void fall_back(const std::string& cause)
    {
        if (std::exchange(d_cause, cause) != cause && !cause.empty())
            d_logger->warn("{:s}; sending QPSK 1/4", cause);
    }

    void drop(const std::string& cause)
    {
        if (!cause.empty() && std::exchange(d_drop_cause, cause) != cause)
            d_logger->warn("{:s}", cause);
    }

    dvbs2::transmitter d_transmitter;
    const std::unique_ptr<dvbs2::packer> d_packer;
    const bool d_of_packets, d_dummy_frames;
    dvbs2::idle_pace d_pace;
    std::deque<std::pair<double, pmt::pmt_t>> d_queue; // Each PDU with its arrival time.
    size_t d_queued_bytes = 0;
    dvbs2::outbox<sample> d_symbols;
    std::string d_cause, d_drop_cause; // The last warnings, kept to avoid repeating them.
};
} // namespace

dvbs2_modulator::sptr dvbs2_modulator::make(double symbol_rate_hz,
                                            double rolloff,
                                            stream_kind stream,
                                            bool short_frames,
                                            int gold_code,
                                            bool dummy_frames)
{
    return gnuradio::make_block_sptr<dvbs2_modulator_impl>(symbol_rate_hz, rolloff, stream,
                                                           short_frames, gold_code, dummy_frames);
}

} // namespace gr::kaisac
