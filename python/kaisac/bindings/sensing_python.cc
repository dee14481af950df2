// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "ionosphere/arc_monitor.h"
#include "ionosphere/onset_bank.h"
#include "ionosphere/tec_estimator.h"
#include "ionosphere/template_detector.h"

using namespace gr::kaisac;
using namespace pybind11::literals;

namespace
{
template <typename Stage>
void process(Stage& stage, const py::object& epochs)
{
    const items<epoch> in(epochs, true);
    for_each_index(in.size(), [&](size_t k) { stage.process(in[k]); });
}
} // namespace

void bind_sensing(py::module& m)
{
    m.attr("rain_exponent") = rain_exponent;
    using doubles = std::vector<double>;

    py::class_<arc_monitor>(m, "arc_monitor").def(py::init()).def("process", &process<arc_monitor>);

    py::class_<alarm_latch>(m, "alarm_latch")
        .def(py::init())
        .def("process", &process<alarm_latch>)
        .def_readwrite("threshold", &alarm_latch::threshold)
        .def_readwrite("hysteresis", &alarm_latch::hysteresis);
    py::class_<onset_fit_config>(m, "onset_fit_config")
        .def(py::init<int, int, int, doubles, double, double, double, double, double>(),
             "epochs_per_bin"_a, "baseline_bins"_a, "least_baseline_bins"_a, "shape"_a,
             "vtec0_tecu"_a, "vtec0_sigma_tecu"_a, "prior_wander_tecu"_a, "wander_safety"_a,
             "least_sigma_tecu"_a);
    py::class_<onset_bank>(m, "onset_bank")
        .def(py::init<const std::vector<onset_fit_config>&>())
        .def_readonly("latch", &onset_bank::latch)
        .def("process", &process<onset_bank>);
    py::class_<template_config>(m, "template_config")
        .def(py::init<int, double, doubles, double, double>(), "epochs_per_bin"_a,
             "high_pass_pole"_a, "shape"_a, "noise_gain"_a, "vtec0_tecu"_a);
    py::class_<template_detector>(m, "template_detector")
        .def(py::init<const template_config&>())
        .def_readonly("latch", &template_detector::latch)
        .def("process", &process<template_detector>);

    py::class_<estimator_config>(m, "estimator_config")
        .def(py::init<doubles, std::vector<doubles>, doubles, doubles, double, double, double,
                      double, double, double, double>(),
             "rate_noise_tecu2_s3"_a, "switch_rates_hz"_a, "start_weights"_a, "alarm_weights"_a,
             "level_noise_tecu2_s"_a, "bias_noise_rad2_s"_a, "drift_noise_rad2_s3"_a,
             "vtec0_tecu"_a, "vtec0_sigma_tecu"_a, "background_s"_a, "longest_hold_s"_a);
    py::class_<tec_estimator>(m, "tec_estimator")
        .def(py::init<const estimator_config&>())
        .def("primed_copy",
             [](tec_estimator copy) {
                 copy.primed = true;
                 return copy;
             })
        .def("process", [](tec_estimator& estimator, py::object epochs, py::object uncertainties) {
            const items<epoch> in(epochs, true);
            const items<tec_uncertainty> out(uncertainties, in.size(), true);
            for_each_index(in.size(), [&](size_t k) { out[k] = estimator.process(in[k]); });
        });
}
