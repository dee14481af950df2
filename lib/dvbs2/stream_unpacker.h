// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "gse.h"
#include "receiver.h"
#include "transport_stream.h"

namespace gr::kaisac::dvbs2
{

//! The data that one frame adds to the chosen input stream.
struct stream_part {
    bool chosen = false; //!< Whether the frame was decoded and belongs to that stream.
    //! For a transport stream, this holds whole packets. For other types of stream, it holds the
    //! frame's data field.
    bytes data;
    std::vector<bytes> packets; //!< The IP packets that end in this frame.
};

//! Extracts one input stream from a carrier's frames, and counts what it discards.
class stream_unpacker
{
public:
    static constexpr int first_received = -1;

    //! `input_stream` is the number of the stream to extract, or `first_received`. It is ignored if
    //! the carrier has only a single stream.
    explicit stream_unpacker(int input_stream) : d_input_stream(input_stream) {}

    stream_part add(const received_frame& frame);

    int input_stream() const { return d_input_stream; }
    //! The number of frames in each input stream, if the carrier has several streams.
    const std::map<int, int64_t>& frames_by_stream() const { return d_frames_by_stream; }
    int64_t transport_breaks() const { return d_transport.breaks(); }
    int64_t gse_breaks() const { return d_gse.breaks(); }
    int64_t other_packets() const { return d_gse.other_packets(); }

private:
    int d_input_stream;
    std::map<int, int64_t> d_frames_by_stream;
    transport_unpacker d_transport;
    gse_unpacker d_gse;
};

} // namespace gr::kaisac::dvbs2
