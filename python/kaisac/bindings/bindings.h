// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

namespace py = pybind11;

void bind_epoch(py::module& m);
void bind_runtime(py::module& m);
void bind_tracker(py::module& m);
void bind_files(py::module& m);
void bind_sensing(py::module& m);
void bind_control(py::module& m);
void bind_dvbs2(py::module& m);

/*!
 * A view of the items of a one-dimensional, contiguous NumPy array.
 *
 * The buffer protocol is used instead of pybind11's arrays, which would tie a build to one major
 * version of NumPy.
 */
template <typename Item>
class items
{
public:
    explicit items(const py::object& array, bool writable = false)
    {
        if (PyObject_GetBuffer(array.ptr(), &d_view, PyBUF_ND | (writable ? PyBUF_WRITABLE : 0)) !=
            0)
            throw py::error_already_set();
        if (d_view.ndim != 1 || d_view.itemsize != sizeof(Item)) {
            PyBuffer_Release(&d_view);
            throw py::value_error("expected a flat array of " + std::to_string(sizeof(Item)) +
                                  "-byte items");
        }
    }
    items(const py::object& array, size_t count, bool writable) : items(array, writable)
    {
        if (size() != count)
            throw py::value_error("expected an array of " + std::to_string(count) + " items");
    }
    ~items() { PyBuffer_Release(&d_view); }
    items(const items&) = delete;
    items& operator=(const items&) = delete;

    size_t size() const { return d_view.shape[0]; }
    Item* begin() const { return static_cast<Item*>(d_view.buf); }
    Item* end() const { return begin() + size(); }
    Item& operator[](size_t index) const { return begin()[index]; }

private:
    Py_buffer d_view;
};

//! Calls `work` with each index below `count`. The GIL is released so that other blocks can run,
//! unless the loop is too short for that to be worthwhile.
template <typename Work>
void for_each_index(size_t count, Work work)
{
    std::optional<py::gil_scoped_release> others_run;
    if (count > 100)
        others_run.emplace();
    for (size_t k = 0; k < count; k++)
        work(k);
}
