// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::kaisac
{

/*!
 * A file whose bytes can be used where they lie in the page cache, a window at a time.
 *
 * Touching a mapped byte that has been cut off, or that the disk cannot give, raises SIGBUS. The
 * window then reads as zeros instead, and intact() says so.
 */
class mapped_file
{
public:
    explicit mapped_file(const std::string& path);
    ~mapped_file();
    mapped_file(const mapped_file&) = delete;

    //! Copies bytes, and returns whether all of them were there.
    bool read(uint64_t offset, size_t length, char* out) const;
    //! The bytes, until the next call, or null if they cannot be mapped. It may shorten `length`.
    const char* map(uint64_t offset, size_t& length);
    //! Whether all that has been mapped was there, and still is.
    bool intact() const;

    struct window;

private:
    uint64_t size() const;
    void move_window(uint64_t offset);

    int d_descriptor;
    window* d_window = nullptr;
    uint64_t d_window_offset = 0, d_mapped_end = 0;
};

} // namespace gr::kaisac
