// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "link/controller.h"
#include "link/rain_noise.h"
#include "link_estimator.h"

using namespace gr::kaisac;
using namespace pybind11::literals;

namespace
{
template <double (*convert)(double, double)>
void in_place(const py::object& values_db, const py::object& warmings)
{
    const items<double> values(values_db, true), warming(warmings, values.size(), false);
    for (size_t k = 0; k < values.size(); k++)
        if (warming[k] > 0)
            values[k] = convert(values[k], warming[k]);
}
} // namespace

void bind_control(py::module& m)
{
    m.attr("rain_k") = rain_k;
    m.def("add_rain_noise", &in_place<with_rain_noise_db>);
    m.def("remove_rain_noise", &in_place<without_rain_noise_db>);
    m.attr("above_clear_sky_db") = above_clear_sky_db;
    m.def("command_risk",
          [](py::object epochs, const std::vector<double>& limits_db, py::object out) {
              const items<epoch> in(epochs);
              const items<double> risks(out, true);
              for_each_index(std::min(in.size(), risks.size()),
                             [&](size_t k) { risks[k] = command_risk(in[k], limits_db); });
          });
    m.def("mcs_risks", [](double now_db, double now_sigma_db, double ahead_db,
                          double ahead_sigma_db, double tail, std::vector<double> limits_db) {
        epoch now;
        now.margin_required_db = now_db;
        now.margin_sigma_db = now_sigma_db;
        now.forecast_db = ahead_db;
        now.forecast_sigma_db = ahead_sigma_db;
        now.tail = tail;
        for (double& limit_db : limits_db)
            limit_db = mcs_risk(now, limit_db);
        return limits_db;
    });
    m.def("measures_attenuation", [](py::object epochs, py::object out) {
        const items<epoch> in(epochs);
        const items<bool> measured(out, true);
        for_each_index(std::min(in.size(), measured.size()),
                       [&](size_t k) { measured[k] = measures_attenuation(in[k]); });
    });
    m.attr("reports_memory_s") = reports_memory_s;
    m.attr("weakest_dbhz") = weakest_dbhz;
    m.attr("oldest_report_s") = oldest_report_s;
    py::class_<reading_interval>(m, "reading_interval")
        .def(py::init<double>(), "first_s"_a)
        .def("add", &reading_interval::add, "time_s"_a)
        .def("step_s", &reading_interval::step_s, "epoch_s"_a)
        .def_property_readonly("usual_s", &reading_interval::usual_s);
    py::class_<fade_config>(m, "fade_config")
        .def(py::init<std::array<double, 2>, double, double>(), "clear_sky_dbhz"_a,
             "clear_sky_level_db"_a, "clear_sky_range_m"_a);
    py::class_<link_config>(m, "link_config")
        .def(py::init<fade_config, double, bool, double, double, double, double, double>(),
             "fade"_a, "esn0_db"_a, "has_esn0"_a, "base_margin_db"_a, "fade_scale"_a,
             "system_noise_k"_a, "resting_limit_db"_a, "dead_margin_db"_a);
    py::class_<link_estimator>(m, "link_estimator")
        .def(py::init<const link_config&>())
        .def("configure",
             [](link_estimator& self, const link_config& config) { self.cross.configure(config); })
        .def_property(
            "weaker_db", [](link_estimator& self) { return self.cross.weaker_db(); },
            [](link_estimator& self, double weaker_db) { self.cross.recall_weaker(weaker_db); })
        .def("clear_sky", [](link_estimator& self) { return self.beacon.memory(); })
        .def("recall_clear_sky",
             [](link_estimator& self, const std::array<sky_memory, 2>& known) {
                 self.beacon.recall(known);
             })
        .def("bound",
             [](link_estimator& self, py::object epochs, py::object margins,
                py::object back_offs_db, double horizon_s, py::object bounds) {
                 const items<epoch> in(epochs, true);
                 const items<ionosphere_margin> ionosphere(margins, in.size(), false);
                 const items<double> back_off_db(back_offs_db, in.size(), false);
                 const items<margin_bounds> out(bounds, in.size(), true);
                 for_each_index(in.size(), [&](size_t k) {
                     out[k] = self.process(in[k], ionosphere[k], back_off_db[k], horizon_s);
                 });
             })
        .def("fill", [](link_estimator& self, py::object epochs, py::object margins) {
            const items<epoch> out(epochs, true);
            const items<fade_forecast> margin(margins, out.size(), false);
            for_each_index(out.size(), [&](size_t k) { self.fill(out[k], margin[k]); });
        });

    py::class_<rate_machine_config>(m, "rate_machine_config")
        .def(py::init<std::vector<double>, int, std::vector<double>, double, double, double,
                      double>(),
             "limits_db"_a, "pilot_levels"_a, "pilot_offsets"_a, "hysteresis_db"_a, "dwell_s"_a,
             "loss_timeout_s"_a, "heartbeat_s"_a);
    py::class_<uplink_config>(m, "uplink_config")
        .def(py::init<double, double>(), "uplink_hz"_a, "limit_db"_a);
    py::class_<controller_config>(m, "controller_config")
        .def(py::init<rate_machine_config, std::vector<double>, std::vector<std::vector<double>>,
                      double, double, uplink_config>(),
             "machine"_a, "efficiency_bps_hz"_a, "pilot_fractions"_a, "pilot_saturation_db"_a,
             "command_delay_s"_a, "uplink"_a);
    py::class_<controller>(m, "controller")
        .def(py::init<const controller_config&>())
        .def("configure", &controller::configure)
        .def_property(
            "frame_margin_db", [](controller& self) { return self.failures().margin_db(); },
            [](controller& self, double margin_db) { self.failures().recall(margin_db); })
        .def_property_readonly("stray", [](controller& self) { return self.failures().stray(); })
        .def_property_readonly("stray_reports",
                               [](controller& self) { return self.failures().stray_reports(); })
        .def("give_up", [](controller& self,
                           py::object last) { self.give_up(items<epoch>(last, 1, true)[0]); })
        .def("rungs",
             [](controller& self, py::object times_s, py::object needed_db, py::object rungs) {
                 const items<double> time(times_s), needed(needed_db, time.size(), false);
                 const items<int64_t> out(rungs, time.size(), true);
                 for (size_t k = 0; k < time.size(); k++)
                     out[k] = self.rung(time[k], needed[k]);
             })
        .def("follow",
             [](controller& self, py::object epochs, double gate_sigmas, py::function choose) {
                 const items<epoch> in(epochs, true);
                 for (size_t k = 0; k < in.size(); k++) {
                     const double needed_db = margin_at_gate_db(in[k], gate_sigmas);
                     std::optional<policy_choice> choice;
                     if (!std::isnan(needed_db)) {
                         const auto [rung, level] =
                             choose(k, self.last_rung(), self.last_pilot_fraction())
                                 .cast<std::pair<int, double>>();
                         choice = {rung, level};
                     }
                     self.process(in[k], needed_db, choice);
                 }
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
