// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "dvbs2/receiver.h"
#include "dvbs2/transmitter.h"

#include <gnuradio/kaisac/dvbs2_decoder.h>
#include <gnuradio/kaisac/dvbs2_modulator.h>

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

    py::class_<dvbs2_modulator, gr::block, gr::basic_block, dvbs2_modulator::sptr>(
        m, "dvbs2_modulator")
        .def(py::init(&dvbs2_modulator::make), "symbol_rate_hz"_a, "rolloff"_a);
    py::class_<dvbs2_decoder, gr::block, gr::basic_block, dvbs2_decoder::sptr>(m, "dvbs2_decoder")
        .def(py::init(&dvbs2_decoder::make), "symbol_rate_hz"_a)
        .def("frames", &dvbs2_decoder::frames)
        .def("lost_frames", &dvbs2_decoder::lost_frames);

    m.def("modcod_named", &modcod_named, "name"_a);
    py::class_<frame_format>(m, "frame_format")
        .def_readonly("pilots", &frame_format::pilots)
        .def_property_readonly("name", &frame_format::name)
        .def_property_readonly("payload_bytes", &frame_format::payload_bytes)
        .def_property_readonly("symbols", &frame_format::symbols);
    py::class_<transmitter>(m, "dvbs2_transmitter")
        .def(py::init<double, double>(), "symbol_rate_hz"_a, "rolloff"_a)
        .def("obey", &transmitter::obey, "command"_a)
        .def_property_readonly("format", &transmitter::format)
        .def(
            "send",
            [](transmitter& self, const py::bytes& payload) {
                const items<uint8_t> bytes(payload);
                std::vector<sample> symbols;
                {
                    const py::gil_scoped_release others_run;
                    symbols = self.send(bytes.begin(), bytes.size());
                }
                return as_bytes(symbols);
            },
            "payload"_a);

    py::class_<received_frame>(m, "received_frame")
        .def_readonly("first_symbol", &received_frame::first_symbol)
        .def_readonly("esn0", &received_frame::esn0)
        .def_property_readonly("payload", [](const received_frame& frame) {
            return frame.bytes ? std::optional(as_bytes(*frame.bytes)) : std::nullopt;
        });
    py::class_<link_report>(m, "link_report")
        .def_readonly("message", &link_report::message)
        .def_readonly("first_symbol", &link_report::first_symbol)
        .def_readonly("end_symbol", &link_report::end_symbol);
    py::class_<receiver>(m, "dvbs2_receiver")
        .def(py::init<double>(), "symbol_rate_hz"_a)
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
}
