// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

using namespace gr::kaisac;

namespace
{
//! Returns the NumPy type code of a field, such as "f8".
template <typename Field>
std::string format_of(const Field&)
{
    return (std::is_integral_v<Field> || std::is_enum_v<Field> ? "u" : "f") +
           std::to_string(sizeof(Field));
}
} // namespace

void bind_epoch(py::module& m)
{
    const epoch blank;
    py::dict fields;
    const auto describe = [&](const char* name, const auto& field) {
        fields[name] = py::make_tuple(format_of(field), reinterpret_cast<const char*>(&field) -
                                                            reinterpret_cast<const char*>(&blank));
    };
#define FIELD(name) describe(#name, blank.name)
#define TONE_FIELD(name, before, after)                                                            \
    describe(before "_1" after, blank.tone[0].name);                                               \
    describe(before "_2" after, blank.tone[1].name)
#define PAIR_FIELD(name, before, after)                                                            \
    describe(before "_1" after, blank.name[0]);                                                    \
    describe(before "_2" after, blank.name[1])
    FIELD(time_s);
    FIELD(utc_s);
    FIELD(epoch_s);
    TONE_FIELD(sky_hz, "tone", "_hz");
    TONE_FIELD(locked, "locked", "");
    TONE_FIELD(freq_hz, "freq", "_hz");
    TONE_FIELD(cn0_dbhz, "cn0", "_dbhz");
    TONE_FIELD(phase_rad, "phase", "_rad");
    TONE_FIELD(loss, "loss", "");
    FIELD(arc);
    FIELD(bad_samples);
    FIELD(elevation_deg);
    FIELD(range_m);
    FIELD(satellite);
    FIELD(mapping);
    FIELD(gf_phase_rad);
    FIELD(gf_gain_rad_tecu);
    FIELD(dstec_tecu);
    FIELD(dstec_variance_tecu2);
    FIELD(trend);
    FIELD(incoherent);
    FIELD(z_norm);
    FIELD(z_threshold);
    FIELD(alarm);
    FIELD(onset_age_s);
    FIELD(dvtec_tecu);
    FIELD(dvtec_sigma_tecu);
    FIELD(dvtec_rate_tecu_s);
    FIELD(nis);
    FIELD(background_held);
    FIELD(fade_db);
    FIELD(margin_required_db);
    FIELD(margin_sigma_db);
    FIELD(forecast_db);
    FIELD(forecast_sigma_db);
    FIELD(p_out);
    FIELD(p_out_window);
    FIELD(rung);
    FIELD(efficiency_bps_hz);
    FIELD(pilot_fraction);
    FIELD(command);
    FIELD(valid_for_s);
    PAIR_FIELD(line, "line", "");
    PAIR_FIELD(line_fade_db, "line_fade", "_db");
    FIELD(tail);
    FIELD(esn0_db);
    FIELD(reports);
    FIELD(report_age_s);
    FIELD(link_esn0_db);
    FIELD(link_offset_db);
    FIELD(level_db);
    FIELD(level_kind);
    FIELD(phase_noise_deg);
    FIELD(beacon_health);
    FIELD(modem_health);
    FIELD(lost_rung);
    FIELD(barred_rung);
    FIELD(link_down);
    FIELD(unproven);
    FIELD(level_step_db);
    FIELD(drift_mdb);
    FIELD(unused_line_hz);
    FIELD(above_clear_sky_db);
    FIELD(solar);
    FIELD(noise_db);
    FIELD(attenuation_db);
    FIELD(uplink_db);
    m.attr("epoch_fields") = fields;
    m.attr("most_frames_lost") = most_frames_lost;
    m.attr("unnamed_rung") = unnamed_rung;
    m.attr("blank_epoch") = py::bytes(reinterpret_cast<const char*>(&blank), sizeof blank);

    py::enum_<loss_reason>(m, "loss_reason")
        .value("none", loss_reason::none)
        .value("blocked", loss_reason::blocked)
        .value("faded", loss_reason::faded)
        .value("slipped", loss_reason::slipped)
        .value("gap", loss_reason::gap)
        .value("retuned", loss_reason::retuned)
        .value("bad_samples", loss_reason::bad_samples)
        .value("replaced", loss_reason::replaced);
    py::enum_<input_health>(m, "input_health")
        .value("none", input_health::none)
        .value("good", input_health::good)
        .value("ceiling", input_health::ceiling)
        .value("floor", input_health::floor)
        .value("frozen", input_health::frozen)
        .value("stale", input_health::stale)
        .value("unlocked", input_health::unlocked)
        .value("unproven", input_health::unproven);
    py::enum_<command_reason>(m, "command_reason")
        .value("none", command_reason::none)
        .value("start", command_reason::start)
        .value("step_down", command_reason::step_down)
        .value("step_up", command_reason::step_up)
        .value("pilots", command_reason::pilots)
        .value("heartbeat", command_reason::heartbeat)
        .value("input_lost", command_reason::input_lost)
        .value("uplink", command_reason::uplink);
}

PYBIND11_MODULE(kaisac_python, m)
{
    py::module::import("gnuradio.gr"); // This import registers gr::block with pybind11.
    bind_epoch(m);
    bind_runtime(m);
    bind_tracker(m);
    bind_files(m);
    bind_sensing(m);
    bind_control(m);
    bind_dvbs2(m);
}
