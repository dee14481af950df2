// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "baseband.h"

namespace gr::kaisac::dvbs2
{

//! Holds what is to be sent, and cuts it into data fields. This one takes any bytes as they are.
class packer
{
public:
    virtual ~packer() = default;

    //! Returns why some of it was left out, or nothing.
    virtual std::string add(const uint8_t* values, size_t count)
    {
        d_bytes.insert(d_bytes.end(), values, values + count);
        return {};
    }
    //! About as many bytes are ready.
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
