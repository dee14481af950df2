# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(loopback LANGUAGES C CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-kaisac 1.1 REQUIRED)

add_executable(loopback loopback.cc)
target_link_libraries(loopback gnuradio::gnuradio-kaisac gnuradio::gnuradio-blocks)
