// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "epoch_batcher.h"
#include "files/epoch_text.h"
#include "files/file_tracker.h"
#include "files/plain_table.h"
#include "files/sample_source.h"

using namespace gr::kaisac;
using namespace pybind11::literals;

void bind_files(py::module& m)
{
    py::class_<epoch_batcher, gr::block, gr::basic_block, std::shared_ptr<epoch_batcher>>(
        m, "epoch_batcher")
        .def(py::init(&gnuradio::make_block_sptr<epoch_batcher, int>));

    py::class_<text_column>(m, "text_column").def(py::init<size_t, size_t, char, int>());
    m.def("epoch_rows", [](const py::object& array, const std::vector<text_column>& columns,
                           const std::vector<std::string>& names) {
        const items<epoch> epochs(array);
        epoch_text text(columns, names, epochs.size());
        for_each_index(epochs.size(), [&](size_t k) { text.add_row(epochs[k]); });
        return py::bytes(text.data(), text.size());
    });

    py::class_<plain_table>(m, "plain_table")
        .def(py::init<std::string_view, char, size_t, size_t>(),
             py::call_guard<py::gil_scoped_release>())
        .def_readonly("rows", &plain_table::rows)
        .def_readonly("numeric", &plain_table::numeric)
        .def("values", [](const plain_table& table) {
            return py::bytes(reinterpret_cast<const char*>(table.values.data()),
                             table.values.size() * sizeof(double));
        });

    py::class_<sample_layout>(m, "sample_layout")
        .def(py::init<char, int, bool, int, int, int, std::vector<std::pair<int64_t, int64_t>>>(),
             "kind"_a, "component_bytes"_a, "swapped"_a, "components"_a, "channels"_a, "channel"_a,
             "extents"_a);
    py::class_<level_meter>(m, "level_meter")
        .def_readonly("count", &level_meter::count)
        .def_readonly("at_peak", &level_meter::at_peak)
        .def_readonly("peak", &level_meter::peak)
        .def_property_readonly("piled_up", &level_meter::piled_up);
    m.attr("clipped_share") = clipped_share;
    m.attr("near_full_scale") = near_full_scale;
    py::class_<sample_file, std::shared_ptr<sample_file>>(m, "sample_file")
        .def(py::init<const std::vector<std::string>&, const sample_layout&, bool>())
        .def_static(
            "of_memory",
            [](py::object bytes, const sample_layout& layout) {
                const items<char> memory(bytes);
                return std::make_shared<sample_file>(
                    std::string_view(memory.begin(), memory.size()), layout);
            },
            py::keep_alive<0, 1>())
        .def_property_readonly("position", &sample_file::position)
        .def_property_readonly("levels", &sample_file::levels)
        .def_property_readonly("failed", &sample_file::failed);
    py::class_<sample_source, gr::sync_block, gr::block, gr::basic_block,
               std::shared_ptr<sample_source>>(m, "sample_source")
        .def(py::init(&gnuradio::make_block_sptr<sample_source, const std::shared_ptr<sample_file>&,
                                                 const double&, const std::vector<gr::tag_t>&>));
    m.def("file_tracker",
          [](const tracker_config& config,
             const std::vector<file_tracker::tagged_file>& files) -> beacon_tracker::sptr {
              return gnuradio::make_block_sptr<file_tracker>(config, files);
          });
}
