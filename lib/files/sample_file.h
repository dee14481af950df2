// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <cstdint>
#include <fstream>
#include <string>

namespace gr::kaisac
{

struct sample_layout {
    char kind; //!< of I and of Q: 'f', 'i' or 'u'; three bytes are a little-endian 'i'
    int component_bytes;
    bool swapped;   //!< not in this machine's byte order
    int components; //!< 2 for I and Q; 1 for real samples, whose Q is 0
    int channels, channel;
    std::vector<std::pair<int64_t, int64_t>> extents; //!< offset and length in bytes
};

//! How hard a converter was driven, from a sparse sample of its values.
struct level_meter {
    int64_t count = 0, at_peak = 0;
    double peak = 0; //!< full scale is 1

    void add(double value);
};

//! Streams one channel of a file, as complex floats or, with `keep_short`, as the int16 it holds.
class sample_file
{
public:
    //! `paths` has the file of each extent.
    sample_file(const std::vector<std::string>& paths,
                const sample_layout& layout,
                bool keep_short);

    //! Returns how many samples were read; 0 at the end. Throws std::runtime_error.
    size_t read(void* out, size_t count);
    //! Makes this sample the next that is read.
    void seek(uint64_t index);
    const level_meter& levels() const { return d_levels; }

private:
    size_t frame_bytes() const
    {
        return d_layout.components * d_layout.component_bytes * d_layout.channels;
    }
    //! Opens the next extent at this sample, or at its end. Returns how many samples it passed.
    uint64_t enter_extent(uint64_t index);
    void convert(size_t count, float* out);

    std::vector<std::string> d_paths;
    std::ifstream d_file;
    sample_layout d_layout;
    bool d_keep_short;
    size_t d_next_extent = 0;
    int64_t d_left = 0;
    std::vector<char> d_raw;
    level_meter d_levels;
    size_t d_next_metered = 0;
};

} // namespace gr::kaisac
