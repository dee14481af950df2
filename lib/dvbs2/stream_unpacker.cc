// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_unpacker.h"

namespace gr::kaisac::dvbs2
{

stream_part stream_unpacker::add(const received_frame& frame)
{
    const baseband_frame& baseband = frame.baseband;
    const bool dummy = frame.format.modcod == 0, lost = !frame.ok && !dummy;
    if (lost)
        d_transport.interrupt();
    else if (!frame.follows_on)
        d_transport.mark_possible_gap();
    if (lost || !frame.follows_on)
        d_gse.interrupt();
    if (lost || dummy)
        return {};

    if (baseband.input_stream >= 0) {
        d_frames_by_stream[baseband.input_stream]++;
        if (d_input_stream == first_received)
            d_input_stream = baseband.input_stream;
        if (baseband.input_stream != d_input_stream)
            return {};
    }
    stream_part part{true, {}, {}};
    if (baseband.data.empty())
        return part;
    part.data = baseband.stream == baseband.transport ? d_transport.add(baseband)
                                                      : baseband.with_sync_bytes();
    if (baseband.stream == baseband.continuous || baseband.stream == baseband.high_efficiency)
        part.packets = d_gse.add(baseband);
    return part;
}

} // namespace gr::kaisac::dvbs2
