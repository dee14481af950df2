# SPDX-License-Identifier: GPL-3.0-or-later

# This must be the pybind11 that GNU Radio was built with, so it never comes from pip.
find_package(pybind11 REQUIRED)
pybind11_add_module(kaisac_python NO_EXTRAS
    bindings/control_python.cc
    bindings/dvbs2_python.cc
    bindings/files_python.cc
    bindings/python_bindings.cc
    bindings/runtime_python.cc
    bindings/sensing_python.cc
    bindings/tracker_python.cc)
target_link_libraries(kaisac_python PRIVATE gnuradio-kaisac kaisac-signal)
set_target_properties(kaisac_python PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 4)
# -O2 is enough, because the bindings only forward calls to code that is compiled separately.
target_compile_options(kaisac_python PRIVATE $<$<CONFIG:Release>:-O2>)

if(SKBUILD)
    set(python_dir .)
else()
    set(python_dir ${GR_PYTHON_DIR})
    set_target_properties(kaisac_python PROPERTIES INSTALL_RPATH ${CMAKE_INSTALL_FULL_LIBDIR})
    # Write the `kaisac` launcher. For a wheel, pip generates it instead.
    get_filename_component(site_dir ${python_dir} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/kaisac
         "#!${PYTHON_EXECUTABLE}\nimport sys\n\nsys.path.append('${site_dir}')\n"
         "from kaisac_install import main\n\nif __name__ == '__main__':\n    main()\n")
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/kaisac DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
set(package_dir ${python_dir}/gnuradio/kaisac)
install(FILES ../kaisac_install.py DESTINATION ${python_dir})
install(DIRECTORY ../../grc DESTINATION ${package_dir}/share FILES_MATCHING PATTERN "*.yml"
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ../../examples DESTINATION ${package_dir}/share PATTERN __pycache__ EXCLUDE)
install(TARGETS kaisac_python DESTINATION ${package_dir})
install(DIRECTORY ./ DESTINATION ${package_dir}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
