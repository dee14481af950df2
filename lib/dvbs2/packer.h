// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseband.h"

namespace gr::kaisac::dvbs2
{

//! Buffers the data to be sent, and cuts it into the data fields of frames. This base class passes
//! any bytes through unchanged.
class packer
{
public:
    virtual ~packer() = default;

    //! Queues data. Returns a warning if some of it was dropped, and otherwise an empty string.
    virtual std::string add(const uint8_t* values, size_t count)
    {
        d_bytes.insert(d_bytes.end(), values, values + count);
        return {};
    }
    //! Returns the approximate number of bytes that are ready to be sent.
    virtual size_t waiting() const { return d_bytes.size(); }
    virtual baseband_frame next(size_t room)
    {
        baseband_frame frame;
        frame.data.assign(d_bytes.begin(), d_bytes.begin() + std::min(room, d_bytes.size()));
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + frame.data.size());
        return frame;
    }

private:
    bytes d_bytes;
};

} // namespace gr::kaisac::dvbs2
