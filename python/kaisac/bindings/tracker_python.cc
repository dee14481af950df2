// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "tracker/line_score.h"
#include "tracker/tone_synthesis.h"

#include <gnuradio/kaisac/beacon_tracker.h>
#include <pybind11/functional.h>

using namespace gr::kaisac;
using namespace pybind11::literals;

void bind_tracker(py::module& m)
{
    py::class_<tone_config>(m, "tone_config")
        .def(py::init<double, double, double, bool, bool, double>(), "sky_hz"_a, "tuner_hz"_a,
             "center_hz"_a, "inverted"_a, "mirror_tuner"_a, "delay_s"_a);
    py::class_<tracker_config>(m, "tracker_config")
        .def(
            py::init<std::vector<tone_config>, int, bool, double, double, double, double, double>(),
            "tones"_a, "inputs"_a, "short_input"_a, "sample_rate_hz"_a, "epoch_s"_a, "search_hz"_a,
            "max_doppler_rate_hz_s"_a, "loop_bandwidth_hz"_a)
        .def_readwrite("visible", &tracker_config::visible)
        .def_readwrite("trust_center", &tracker_config::trust_center);
    py::class_<line_view>(m, "line_view")
        .def_readonly("freq_hz", &line_view::freq_hz)
        .def_readonly("cn0_dbhz", &line_view::cn0_dbhz)
        .def_readonly("heard_s", &line_view::heard_s)
        .def_readonly("chosen", &line_view::chosen)
        .def_readonly("passed_over", &line_view::passed_over)
        .def_readonly("score", &line_view::score)
        .def_readonly("evidence", &line_view::evidence)
        .def_readonly("trusted", &line_view::trusted)
        .def_readonly("wide", &line_view::wide);
    py::class_<band_view>(m, "band_view")
        .def_readonly("time_s", &band_view::time_s)
        .def_readonly("first_hz", &band_view::first_hz)
        .def_readonly("step_hz", &band_view::step_hz)
        .def_readonly("power_db", &band_view::power_db)
        .def_readonly("filter_hz", &band_view::filter_hz)
        .def_readonly("lines", &band_view::lines);
    py::class_<beacon_tracker, gr::block, gr::basic_block, beacon_tracker::sptr>(m,
                                                                                 "beacon_tracker")
        .def(py::init(&beacon_tracker::make), "config"_a)
        .def("add_spur", &beacon_tracker::add_spur, "tone"_a, "freq_hz"_a)
        .def("configure", &beacon_tracker::configure, "config"_a)
        .def("views", &beacon_tracker::views)
        .def_property_readonly("failure", &beacon_tracker::failure);

    m.attr("trusted_score") = trusted_score;
    m.attr("largest_lnb_error_hz") = largest_lnb_error_hz;
    m.def("add_tone", [](py::object samples, py::object cycles, py::object amplitudes) {
        const items<double> amplitude(amplitudes);
        const items<double> phase(cycles, 2 * amplitude.size() + 1, false);
        const items<sample> out(samples, true);
        if (amplitude.size() == 0 || out.size() % amplitude.size() != 0)
            throw py::value_error("the samples must divide evenly among the amplitudes");
        const py::gil_scoped_release unlocked;
        add_tone(out.begin(), amplitude.size(), out.size() / amplitude.size(), phase.begin(),
                 amplitude.begin());
    });
}
