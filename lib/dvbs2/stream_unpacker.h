// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "gse.h"
#include "receiver.h"
#include "transport_stream.h"

namespace gr::kaisac::dvbs2
{

//! What one frame adds to the chosen input stream.
struct stream_part {
    bool chosen = false;        //!< whether the frame was decoded and belongs to that stream
    bytes data;                 //!< whole packets of a transport stream, or any other data field
    std::vector<bytes> packets; //!< the IP packets that end in this frame
};

//! Takes one input stream out of a carrier's frames, and counts what it leaves out.
class stream_unpacker
{
public:
    static constexpr int first_heard = -1;

    //! A carrier with a single stream has no stream number, so that stream is always taken.
    explicit stream_unpacker(int input_stream) : d_input_stream(input_stream) {}

    stream_part add(const received_frame& frame);

    int input_stream() const { return d_input_stream; }
    //! The frames of each input stream, if the carrier has several.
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
