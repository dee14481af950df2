# SPDX-License-Identifier: GPL-3.0-or-later

# This must be the pybind11 that GNU Radio was built with, so it never comes from pip.
find_package(pybind11 REQUIRED)
pybind11_add_module(kaisac_python NO_EXTRAS
    bindings/control_python.cc
    bindings/files_python.cc
    bindings/python_bindings.cc
    bindings/sensing_python.cc
    bindings/tracker_python.cc)
target_link_libraries(kaisac_python PRIVATE gnuradio-kaisac kaisac-signal)

if(SKBUILD)
    set(package_dir gnuradio/kaisac)
else()
    set(package_dir ${GR_PYTHON_DIR}/gnuradio/kaisac)
    set_target_properties(kaisac_python PROPERTIES INSTALL_RPATH ${CMAKE_INSTALL_FULL_LIBDIR})
endif()
install(TARGETS kaisac_python DESTINATION ${package_dir})
install(DIRECTORY ./ DESTINATION ${package_dir}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
