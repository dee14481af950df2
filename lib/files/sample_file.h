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
    //! The type of I and Q: 'f' (float), 'i' (signed) or 'u' (unsigned). Three-byte values are
    //! always signed and little-endian.
    char kind;
    int component_bytes;
    bool swapped;   //!< Whether the byte order differs from this machine's.
    int components; //!< 2 for I and Q, or 1 for real samples, whose Q is set to 0.
    //! The number of interleaved channels, and the one to read.
    int channels, channel;
    //! The offset and length, in bytes, of each contiguous run of samples.
    std::vector<std::pair<int64_t, int64_t>> extents;
};

//! Reads one channel of a recording as complex floats. With `keep_short`, int16 samples are
//! returned unconverted.
class sample_file
{
public:
    //! `paths` gives the file that contains each of the layout's extents.
    sample_file(const std::vector<std::string>& paths,
                const sample_layout& layout,
                bool keep_short);
    //! Reads samples from `memory`, which must outlive this object.
    sample_file(std::string_view memory, const sample_layout& layout);

    //! Returns the number of samples read, which is 0 at the end or after a failure.
    size_t read(void* out, size_t count);
    //! Works like read(), but points `samples` at the data instead of copying it, if no conversion
    //! is needed. The pointer stays valid until the next call. If the file fails while the caller
    //! is reading through the pointer, only the next call detects the failure.
    size_t lend(const void*& samples, size_t count);
    //! Sets the index of the next sample to be read.
    void seek(uint64_t index);

    size_t sample_bytes() const { return kaisac::sample_bytes(d_keep_short); }
    uint64_t position() const { return d_position; }
    // levels() and failed() may be called only after the reading has ended.
    const level_meter& levels() const { return d_levels; }
    bool failed() const { return d_failed || (d_file && !d_file->intact()); }

private:
    size_t frame_bytes() const
    {
        return d_layout.components * d_layout.component_bytes * d_layout.channels;
    }
    bool needs_no_conversion() const;
    //! Opens the next extent (contiguous run of samples) and skips its first `index` samples, or
    //! all of them if it has fewer. Returns the number skipped.
    uint64_t enter_extent(uint64_t index);
    //! Returns how many of the next `count` samples can be read from one extent.
    size_t available(size_t count);
    void convert(size_t count, float* out);
    void advance(const void* samples, size_t count);

    std::vector<std::string> d_paths;
    std::optional<mapped_file> d_file;
    // Samples in memory, which are read instead of the files if there are any.
    std::string_view d_memory;
    sample_layout d_layout;
    bool d_keep_short, d_failed = false;
    size_t d_next_extent = 0;
    uint64_t d_offset = 0; // The byte offset of the next sample.
    uint64_t d_left = 0;   // The number of samples left in the current extent.
    std::atomic<uint64_t> d_position = 0;
    std::vector<char> d_raw;    // The bytes before conversion.
    std::vector<sample> d_lent; // The buffer that lend() uses when it has to copy.
    level_meter d_levels;
    size_t d_next_metered = 0; // The offset of the next value to be checked for clipping.
    // To save time, the check for clipping alternates between reading values and skipping them.
    // This is the number of values that it has read since the last skip.
    int64_t d_metered_run = 0;
};

} // namespace gr::kaisac
