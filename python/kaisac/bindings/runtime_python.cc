// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "restart.h"

using namespace gr::kaisac;

// Exposes the parts of GNU Radio's runtime that the Python blocks need and that GNU Radio's own
// bindings lack.
void bind_runtime(py::module& m)
{
    m.def("holders", [](const gr::basic_block_sptr& block) { return block.use_count(); });
    m.def("forget_buffer_sizes", [](const gr::basic_block_sptr& block) {
        forget_buffer_sizes(*gr::cast_to_block_sptr(block));
    });
}
