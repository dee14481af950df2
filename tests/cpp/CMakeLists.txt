# SPDX-License-Identifier: GPL-3.0-or-later
find_package(doctest QUIET)
if(NOT doctest_FOUND)
    message(STATUS "doctest is not installed, so the tests of the C++ classes are left out")
    return()
endif()
add_executable(kaisac_tests main.cc test_checked_level.cc test_dvbs2.cc test_kernels.cc
               test_line_choice.cc test_link.cc test_streams.cc)
target_link_libraries(kaisac_tests PRIVATE kaisac-kernels doctest::doctest)
add_test(NAME classes COMMAND kaisac_tests)
