// SPDX-License-Identifier: GPL-3.0-or-later
// Sends a text through the DVB-S2 modulator and decoder of an installed gr-kaisac.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/kaisac/dvbs2_decoder.h>
#include <gnuradio/kaisac/dvbs2_modulator.h>
#include <gnuradio/top_block.h>

#include <iostream>

int main()
{
    const std::string text = "Through DVB-S2 and back";
    const auto source = gr::blocks::vector_source_b::make({text.begin(), text.end()});
    const auto modulator = gr::kaisac::dvbs2_modulator::make(100e3, 0.35);
    const auto decoder = gr::kaisac::dvbs2_decoder::make(100e3);
    const auto sink = gr::blocks::vector_sink_b::make();

    const auto top = gr::make_top_block("loopback");
    top->connect(source, 0, modulator, 0);
    top->connect(modulator, 0, decoder, 0);
    top->connect(decoder, 0, sink, 0);
    top->run();

    const auto bytes = sink->data();
    const std::string received(bytes.begin(), bytes.end());
    std::cout << received << '\n';
    return received != text;
}
