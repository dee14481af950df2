# SPDX-License-Identifier: GPL-3.0-or-later
find_library(FFTW3F_LIBRARY fftw3f REQUIRED)

# The plain classes, which the blocks, the Python bindings and tests/cpp use.
add_library(kaisac-logic STATIC
    fade_estimator.cc
    fade_filter.cc
    fade_forecaster.cc
    known_lines.cc
    line_choice.cc
    link_estimator.cc
    link_offset.cc
    rate_machine.cc)
target_include_directories(kaisac-logic PUBLIC . ${PROJECT_SOURCE_DIR}/include)
# NaN means "unknown" throughout, so -ffast-math must never be added.
target_compile_options(kaisac-logic PUBLIC -Wall -Wextra -fno-math-errno
                       $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

add_library(kaisac-dvbs2 STATIC
    dvbs2/baseband.cc
    dvbs2/bch_decoder.cc
    dvbs2/constellation.cc
    dvbs2/frame_decoder.cc
    dvbs2/frame_format.cc
    dvbs2/frame_header.cc
    dvbs2/ldpc_decoder.cc
    dvbs2/phase_track.cc
    dvbs2/receiver.cc
    dvbs2/stock_encoder.cc
    dvbs2/transmitter.cc)
target_link_libraries(kaisac-dvbs2 PUBLIC kaisac-logic gnuradio::gnuradio-dtv Volk::volk)

add_library(kaisac-signal STATIC
    arc_monitor.cc
    band_meter.cc
    band_search.cc
    carrier_loop.cc
    epoch_text.cc
    filter_bank.cc
    line_follower.cc
    line_search.cc
    mixer.cc
    noise_floor.cc
    onset_bank.cc
    onset_fit.cc
    sample_file.cc
    sample_source.cc
    spectrum.cc
    survey_spectrum.cc
    surveyor.cc
    tec_estimator.cc
    tec_state.cc
    template_detector.cc
    tone_channel.cc
    tracker.cc)
target_link_libraries(kaisac-signal PUBLIC
    kaisac-dvbs2 gnuradio::gnuradio-fft Volk::volk ${FFTW3F_LIBRARY})

set(blocks beacon_tracker_impl.cc dvbs2_decoder_impl.cc dvbs2_modulator_impl.cc)
# A wheel holds one self-contained extension module.
if(SKBUILD)
    add_library(gnuradio-kaisac STATIC ${blocks})
else()
    add_library(gnuradio-kaisac SHARED ${blocks})
    set_target_properties(gnuradio-kaisac PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
    install(TARGETS gnuradio-kaisac EXPORT gnuradio-kaisac
            INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()
target_compile_features(gnuradio-kaisac PUBLIC cxx_std_17)
target_compile_definitions(gnuradio-kaisac PRIVATE gnuradio_kaisac_EXPORTS)
target_link_libraries(gnuradio-kaisac PUBLIC gnuradio::gnuradio-runtime PRIVATE kaisac-signal)
# Most of their time to compile goes to GNU Radio's headers, which are then read once.
set_target_properties(gnuradio-kaisac PROPERTIES UNITY_BUILD ON)
