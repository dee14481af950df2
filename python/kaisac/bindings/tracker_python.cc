// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "tone_synthesis.h"

#include <gnuradio/kaisac/beacon_tracker.h>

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
            "max_doppler_rate_hz_s"_a, "loop_bandwidth_hz"_a);
    py::class_<beacon_tracker, gr::block, gr::basic_block, beacon_tracker::sptr>(m,
                                                                                 "beacon_tracker")
        .def(py::init(&beacon_tracker::make), "config"_a)
        .def_property_readonly("failure", &beacon_tracker::failure);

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
