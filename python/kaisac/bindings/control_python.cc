// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "link/rate_machine.h"

using namespace gr::kaisac;
using namespace pybind11::literals;

void bind_control(py::module& m)
{
    py::class_<rate_machine_config>(m, "rate_machine_config")
        .def(py::init<std::vector<double>, int, std::vector<double>, double, double, double,
                      double>(),
             "limits_db"_a, "pilot_levels"_a, "pilot_offsets"_a, "hysteresis_db"_a, "dwell_s"_a,
             "loss_timeout_s"_a, "heartbeat_s"_a);
    py::class_<rate_machine>(m, "rate_machine")
        .def(py::init<const rate_machine_config&>())
        .def("give_up", [](rate_machine& machine) { machine.give_up(); })
        .def("rungs",
             [](rate_machine& machine, py::object times_s, py::object needed_db, py::object rungs) {
                 const items<double> time(times_s), needed(needed_db, time.size(), false);
                 const items<int64_t> out(rungs, time.size(), true);
                 for (size_t k = 0; k < time.size(); k++)
                     out[k] = machine.step(time[k], needed[k], 0).rung;
             })
        // Writes each epoch's rung and command, and replaces the wanted pilot levels by the chosen.
        .def("process", [](rate_machine& machine, py::object epochs, py::object needed_db,
                           py::object pilot_levels) {
            const items<epoch> in(epochs, true);
            const items<double> needed(needed_db, in.size(), false),
                pilots(pilot_levels, in.size(), true);
            for (size_t k = 0; k < in.size(); k++) {
                const auto chosen = machine.step(in[k].time_s, needed[k], pilots[k]);
                in[k].rung = chosen.rung;
                in[k].command = double(chosen.reason);
                pilots[k] = chosen.pilot_level;
            }
        });
}
