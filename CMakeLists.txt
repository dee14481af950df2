# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)

file(STRINGS python/kaisac/version.py version_line REGEX "^__version__")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(gr-kaisac VERSION ${version} LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

# GNU Radio's CMake files set PYTHON_EXECUTABLE to GNU Radio's interpreter. A wheel must be built
# for pip's interpreter, so the value is saved here and restored below.
set(wheel_python "${PYTHON_EXECUTABLE}")
set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's C++ test support, which is not used here")
find_package(Gnuradio 3.10 REQUIRED COMPONENTS dtv fft)
if(SKBUILD)
    set(PYTHON_EXECUTABLE "${wheel_python}")
endif()
include(GNUInstallDirs)
# GCC exports every function that has clones for several SIMD instruction sets. These symbols must
# be hidden, or the copies in the shared library and in the Python module would clash.
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    add_link_options(LINKER:--exclude-libs,ALL)
endif()

option(KAISAC_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
if(KAISAC_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
endif()

add_subdirectory(lib)
add_subdirectory(python/kaisac)

if(NOT SKBUILD)
    install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(DIRECTORY grc/ DESTINATION ${GRC_BLOCKS_DIR} FILES_MATCHING PATTERN "*.yml"
            PATTERN __pycache__ EXCLUDE)
    install(DIRECTORY examples/ DESTINATION ${GR_PKG_DATA_DIR}/examples/kaisac
            PATTERN __pycache__ EXCLUDE)

    include(CMakePackageConfigHelpers)
    set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-kaisac)
    write_basic_package_version_file(gnuradio-kaisacConfigVersion.cmake
                                     COMPATIBILITY SameMajorVersion)
    install(EXPORT gnuradio-kaisac NAMESPACE gnuradio:: FILE gnuradio-kaisacTargets.cmake
            DESTINATION ${config_dir})
    install(FILES packaging/gnuradio-kaisacConfig.cmake
                  ${PROJECT_BINARY_DIR}/gnuradio-kaisacConfigVersion.cmake
            DESTINATION ${config_dir})

    enable_testing()
    add_subdirectory(tests/cpp)
    add_test(NAME flare_steps_the_link_down
             COMMAND ${PYTHON_EXECUTABLE} ${PROJECT_SOURCE_DIR}/tests/check_build.py
                     ${PROJECT_SOURCE_DIR}/python $<TARGET_FILE_DIR:kaisac_python>)
endif()
