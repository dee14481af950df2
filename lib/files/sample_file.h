// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "level_meter.h"
#include "mapped_file.h"
#include "numeric.h"

#include <atomic>
#include <optional>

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

//! Streams one channel of a file, as complex floats or, with `keep_short`, as the int16 it holds.
class sample_file
{
public:
    //! `paths` has the file of each extent.
    sample_file(const std::vector<std::string>& paths,
                const sample_layout& layout,
                bool keep_short);
    //! Streams samples that lie in memory, which must outlive this object.
    sample_file(std::string_view memory, const sample_layout& layout);

    //! Returns how many samples were read; 0 at the end, or after a failure.
    size_t read(void* out, size_t count);
    //! The same, but the samples are not copied if they can be used where they lie. They are valid
    //! until the next call, and whole only if that call finds no failure.
    size_t lend(const void*& samples, size_t count);
    //! Makes this sample the next that is read.
    void seek(uint64_t index);

    size_t sample_bytes() const { return kaisac::sample_bytes(d_keep_short); }
    uint64_t position() const { return d_position; }
    // These two may be called once the reading has ended.
    const level_meter& levels() const { return d_levels; }
    bool failed() const { return d_failed || (d_file && !d_file->intact()); }

private:
    size_t frame_bytes() const
    {
        return d_layout.components * d_layout.component_bytes * d_layout.channels;
    }
    bool needs_no_conversion() const;
    //! Opens the next extent at this sample, or at its end. Returns how many samples it passed.
    uint64_t enter_extent(uint64_t index);
    //! How many of the next `count` samples lie in one extent.
    size_t available(size_t count);
    void convert(size_t count, float* out);
    void advance(const void* samples, size_t count);

    std::vector<std::string> d_paths;
    std::optional<mapped_file> d_file;
    std::string_view d_memory; // It takes the place of the files, if it is not empty.
    sample_layout d_layout;
    bool d_keep_short, d_failed = false;
    size_t d_next_extent = 0;
    uint64_t d_offset = 0, d_left = 0;
    std::atomic<uint64_t> d_position = 0;
    std::vector<char> d_raw;
    std::vector<sample> d_lent;
    level_meter d_levels;
    size_t d_next_metered = 0;
    int64_t d_metered_run = 0;
};

} // namespace gr::kaisac
