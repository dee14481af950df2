// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "link/controller.h"

using namespace gr::kaisac;
using namespace pybind11::literals;

void bind_control(py::module& m)
{
    py::class_<rate_machine_config>(m, "rate_machine_config")
        .def(py::init<std::vector<double>, int, std::vector<double>, double, double, double,
                      double>(),
             "limits_db"_a, "pilot_levels"_a, "pilot_offsets"_a, "hysteresis_db"_a, "dwell_s"_a,
             "loss_timeout_s"_a, "heartbeat_s"_a);
    py::class_<controller_config>(m, "controller_config")
        .def(py::init<rate_machine_config, std::vector<double>, std::vector<std::vector<double>>,
                      double>(),
             "machine"_a, "efficiency_bps_hz"_a, "pilot_fractions"_a, "pilot_saturation_db"_a);
    py::class_<controller>(m, "controller")
        .def(py::init<const controller_config&>())
        .def("give_up", [](controller& self,
                           py::object last) { self.give_up(items<epoch>(last, 1, true)[0]); })
        .def("rungs",
             [](controller& self, py::object times_s, py::object needed_db, py::object rungs) {
                 const items<double> time(times_s), needed(needed_db, time.size(), false);
                 const items<int64_t> out(rungs, time.size(), true);
                 for (size_t k = 0; k < time.size(); k++)
                     out[k] = self.rung(time[k], needed[k]);
             })
        .def("cover_risk",
             [](controller& self, py::object epochs, double gate_sigmas) {
                 for (epoch& now : items<epoch>(epochs, true))
                     self.process(now, margin_at_gate_db(now, gate_sigmas));
             })
        .def("cover", [](controller& self, py::object epochs, py::object needed_db) {
            const items<epoch> in(epochs, true);
            const items<double> needed(needed_db, in.size(), false);
            for (size_t k = 0; k < in.size(); k++)
                self.process(in[k], needed[k]);
        });
}
