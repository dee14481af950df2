# SPDX-License-Identifier: GPL-3.0-or-later
find_library(FFTW3F_LIBRARY fftw3f REQUIRED)

# Classes that need no GNU Radio library. The blocks, the Python bindings and tests/cpp use them.
add_library(kaisac-logic STATIC
    attenuation/attenuation_meter.cc
    attenuation/dry_baseline.cc
    attenuation/uplink_power.cc
    link/beacon_check.cc
    link/controller.cc
    link/cross_check.cc
    link/fade_filter.cc
    link/fade_forecaster.cc
    link/rate_machine.cc
    tracker/known_line.cc
    tracker/known_lines.cc
    tracker/line_choice.cc
    tracker/line_score.cc)
target_include_directories(kaisac-logic PUBLIC . ${PROJECT_SOURCE_DIR}/include)
# NaN means "unknown" throughout, so -ffast-math must never be added.
target_compile_options(kaisac-logic PUBLIC -Wall -Wextra -fno-math-errno
                       $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

add_library(kaisac-dvbs2 STATIC
    dvbs2/band_finder.cc
    dvbs2/baseband.cc
    dvbs2/bch_decoder.cc
    dvbs2/carrier_search.cc
    dvbs2/constellation.cc
    dvbs2/demodulator.cc
    dvbs2/frame_decoder.cc
    dvbs2/frame_format.cc
    dvbs2/frame_header.cc
    dvbs2/frame_symbols.cc
    dvbs2/gse.cc
    dvbs2/ldpc_decoder.cc
    dvbs2/matched_filter.cc
    dvbs2/phase_track.cc
    dvbs2/phase_trellis.cc
    dvbs2/receiver.cc
    dvbs2/spectrum_search.cc
    dvbs2/spur_filter.cc
    dvbs2/stock_encoder.cc
    dvbs2/stream_unpacker.cc
    dvbs2/symbol_clock.cc
    dvbs2/symbol_recovery.cc
    dvbs2/transmitter.cc
    dvbs2/transport_stream.cc
    dvbs2/wild_values.cc
    spectrum.cc)
target_link_libraries(kaisac-dvbs2 PUBLIC
    kaisac-logic gnuradio::gnuradio-dtv gnuradio::gnuradio-fft Volk::volk ${FFTW3F_LIBRARY})

add_library(kaisac-kernels STATIC tracker/mixer.cc tracker/windowed_fft.cc)
target_link_libraries(kaisac-kernels PUBLIC kaisac-dvbs2)
# The mixer must round identically for integer and float samples. With contraction enabled, the
# compiler would fuse different multiplications and additions in the two versions.
set_source_files_properties(tracker/mixer.cc PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

add_library(kaisac-signal STATIC
    files/epoch_text.cc
    files/mapped_file.cc
    files/plain_table.cc
    files/sample_file.cc
    files/sample_source.cc
    ionosphere/arc_monitor.cc
    ionosphere/filter_bank.cc
    ionosphere/onset_bank.cc
    ionosphere/onset_fit.cc
    ionosphere/tec_estimator.cc
    ionosphere/tec_state.cc
    ionosphere/template_detector.cc
    tracker/band_meter.cc
    tracker/band_search.cc
    tracker/carrier_loop.cc
    tracker/line_follower.cc
    tracker/line_search.cc
    tracker/narrow_filter.cc
    tracker/noise_floor.cc
    tracker/sidebands.cc
    tracker/survey_spectrum.cc
    tracker/surveyor.cc
    tracker/tone_channel.cc
    tracker/tracker.cc)
target_link_libraries(kaisac-signal PUBLIC kaisac-kernels)

set(blocks beacon_tracker_impl.cc dvbs2_decoder_impl.cc dvbs2_modulator_impl.cc
    dvbs2_receiver_impl.cc)
# A wheel contains one self-contained extension module, so the blocks are linked statically.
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
# GNU Radio's headers take most of the blocks' compile time, and a unity build parses them once.
set_target_properties(gnuradio-kaisac PROPERTIES UNITY_BUILD ON)
