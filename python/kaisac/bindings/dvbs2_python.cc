// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "dvbs2/demodulator.h"
#include "dvbs2/transmitter.h"
#include "dvbs2/wild_values.h"

#include <gnuradio/kaisac/dvbs2_decoder.h>
#include <gnuradio/kaisac/dvbs2_modulator.h>
#include <gnuradio/kaisac/dvbs2_receiver.h>

using namespace gr::kaisac;
using namespace pybind11::literals;

namespace
{
template <typename Item>
py::bytes as_bytes(const std::vector<Item>& values)
{
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Item)};
}
} // namespace

void bind_dvbs2(py::module& m)
{
    using namespace dvbs2;

    py::enum_<dvbs2_modulator::stream_kind>(m, "stream_kind")
        .value("bytes", dvbs2_modulator::stream_kind::bytes)
        .value("transport", dvbs2_modulator::stream_kind::transport)
        .value("packets", dvbs2_modulator::stream_kind::packets);
    py::class_<dvbs2_modulator, gr::block, gr::basic_block, dvbs2_modulator::sptr>(
        m, "dvbs2_modulator")
        .def(py::init(&dvbs2_modulator::make), "symbol_rate_hz"_a, "rolloff"_a, "stream"_a,
             "short_frames"_a, "gold_code"_a, "dummy_frames"_a);
    py::class_<dvbs2_decoder, gr::block, gr::basic_block, dvbs2_decoder::sptr>(m, "dvbs2_decoder")
        .def(py::init(&dvbs2_decoder::make), "symbol_rate_hz"_a, "gold_code"_a)
        .def("frames", &dvbs2_decoder::frames)
        .def("lost_frames", &dvbs2_decoder::lost_frames);
    py::class_<dvbs2_receiver, gr::block, gr::basic_block, dvbs2_receiver::sptr>(
        m, "dvbs2_receiver_block")
        .def(py::init(&dvbs2_receiver::make), "symbol_rate_hz"_a, "sample_rate_hz"_a, "offset_hz"_a,
             "gold_code"_a)
        .def("set_symbol_rate_hz", &dvbs2_receiver::set_symbol_rate_hz, "symbol_rate_hz"_a)
        .def("set_offset_hz", &dvbs2_receiver::set_offset_hz, "offset_hz"_a)
        .def("set_search_hz", &dvbs2_receiver::set_search_hz, "search_hz"_a)
        .def("set_input_stream", &dvbs2_receiver::set_input_stream, "input_stream"_a)
        .def("frames", &dvbs2_receiver::frames)
        .def("lost_frames", &dvbs2_receiver::lost_frames);

    m.def("modcod_named", &modcod_named, "name"_a);
    py::class_<frame_format>(m, "frame_format")
        .def_readonly("modcod", &frame_format::modcod)
        .def_readonly("short_frame", &frame_format::short_frame)
        .def_readonly("pilots", &frame_format::pilots)
        .def_property_readonly("name", &frame_format::name)
        .def_property_readonly("payload_bytes", &frame_format::payload_bytes)
        .def_property_readonly("symbols", &frame_format::symbols);
    py::class_<transmitter>(m, "dvbs2_transmitter")
        .def(py::init<double, double, bool, int>(), "symbol_rate_hz"_a, "rolloff"_a,
             "short_frames"_a = false, "gold_code"_a = 0)
        .def("obey", &transmitter::obey, "command"_a)
        .def_property_readonly("format", &transmitter::format)
        .def(
            "send",
            [](transmitter& self, const py::bytes& payload) {
                const items<uint8_t> values(payload);
                baseband_frame frame;
                frame.data.assign(values.begin(), values.end());
                std::vector<sample> symbols;
                {
                    const py::gil_scoped_release others_run;
                    symbols = self.send(frame);
                }
                return as_bytes(symbols);
            },
            "payload"_a);

    py::class_<received_frame>(m, "received_frame")
        .def_readonly("first_symbol", &received_frame::first_symbol)
        .def_readonly("esn0", &received_frame::esn0)
        .def_property_readonly("payload", [](const received_frame& frame) {
            return frame.ok ? std::optional(as_bytes(frame.baseband.with_sync_bytes()))
                            : std::nullopt;
        });
    py::class_<heard_frame, received_frame>(m, "heard_frame", py::multiple_inheritance())
        .def_readonly("ok", &heard_frame::ok)
        .def_readonly("format", &heard_frame::format)
        .def_property_readonly("loss_cause",
                               [](const heard_frame& frame) { return name_of(frame.cause); })
        .def_property_readonly("baseband_frame",
                               [](const heard_frame& frame) {
                                   bytes whole;
                                   if (frame.chosen) {
                                       whole.assign(frame.baseband.header.begin(),
                                                    frame.baseband.header.end());
                                       whole.insert(whole.end(), frame.baseband.data.begin(),
                                                    frame.baseband.data.end());
                                   }
                                   return as_bytes(whole);
                               })
        .def_readonly("mirrored", &heard_frame::mirrored)
        .def_readonly("first_sample", &heard_frame::first_sample)
        .def_readonly("offset_hz", &heard_frame::offset_hz)
        .def_readonly("symbol_rate_hz", &heard_frame::symbol_rate_hz)
        .def_readonly("rolloff", &heard_frame::rolloff)
        .def_property_readonly("is_transport",
                               [](const heard_frame& frame) {
                                   return frame.baseband.stream == baseband_frame::transport;
                               })
        .def_property_readonly("points",
                               [](const heard_frame& frame) { return as_bytes(frame.points); })
        .def_property_readonly("data",
                               [](const heard_frame& frame) { return as_bytes(frame.data); })
        .def_property_readonly("packets", [](const heard_frame& frame) {
            std::vector<py::bytes> packets;
            for (const auto& packet : frame.packets)
                packets.push_back(as_bytes(packet));
            return packets;
        });
    py::class_<link_report>(m, "link_report")
        .def_readonly("message", &link_report::message)
        .def_readonly("first_symbol", &link_report::first_symbol)
        .def_readonly("end_symbol", &link_report::end_symbol);
    py::class_<receiver>(m, "dvbs2_receiver")
        .def(py::init<double, int>(), "symbol_rate_hz"_a, "gold_code"_a = 0)
        .def("take_reports", &receiver::take_reports)
        .def(
            "receive",
            [](receiver& self, const py::object& array, bool ended) {
                const items<sample> symbols(array);
                const py::gil_scoped_release others_run;
                self.push(symbols.begin(), symbols.size());
                std::vector<received_frame> frames;
                while (const auto frame = self.next(ended))
                    frames.push_back(*frame);
                return frames;
            },
            "symbols"_a, "ended"_a = false);
    py::class_<stream_unpacker>(m, "stream_unpacker")
        .def_property_readonly("input_stream", &stream_unpacker::input_stream)
        .def_property_readonly("frames_by_stream", &stream_unpacker::frames_by_stream)
        .def_property_readonly("transport_breaks", &stream_unpacker::transport_breaks)
        .def_property_readonly("gse_breaks", &stream_unpacker::gse_breaks)
        .def_property_readonly("other_packets", &stream_unpacker::other_packets);
    py::class_<found_carrier>(m, "found_carrier")
        .def_readonly("freq", &found_carrier::freq)
        .def_readonly("symbol_rate", &found_carrier::symbol_rate);
    m.attr("longest_frame_symbols") = longest_frame_symbols;
    m.def(
        "find_carriers",
        [](const py::object& array, double lowest_rate, double highest_rate) {
            const items<sample> given(array);
            const py::gil_scoped_release others_run;
            std::vector<sample> samples(given.begin(), given.end());
            zero_wild_values(samples.data(), samples.size());
            return find_carriers(samples.data(), samples.size(), {lowest_rate, highest_rate});
        },
        "samples"_a, "lowest_rate"_a, "highest_rate"_a);
    py::class_<demodulator>(m, "dvbs2_demodulator")
        .def(py::init([](double symbol_rate_hz, double sample_rate_hz, double offset_hz,
                         int gold_code, double search_hz, int input_stream, unsigned threads) {
                 return std::make_unique<demodulator>(
                     carrier_settings{symbol_rate_hz, sample_rate_hz, offset_hz, search_hz,
                                      gold_code, input_stream, threads});
             }),
             "symbol_rate_hz"_a, "sample_rate_hz"_a, "offset_hz"_a = 0, "gold_code"_a = 0,
             "search_hz"_a = 0, "input_stream"_a = stream_unpacker::first_received,
             "threads"_a = carrier_settings{}.threads)
        .def("take_reports", [](demodulator& self) { return self.frames().take_reports(); })
        .def("lost_frames", [](demodulator& self) { return self.frames().lost_frames(); })
        .def("unsupported_frames",
             [](demodulator& self) { return self.frames().unsupported_frames(); })
        .def_property_readonly("streams", &demodulator::streams)
        .def_readonly_static("fewest_samples_per_symbol", &demodulator::fewest_samples_per_symbol)
        .def("sample_of", &demodulator::sample_of, "symbol"_a)
        .def("finish", &demodulator::finish)
        .def(
            "add",
            [](demodulator& self, const py::object& array) {
                const items<sample> samples(array);
                const py::gil_scoped_release others_run;
                return self.add(samples.begin(), samples.size());
            },
            "samples"_a);
}
