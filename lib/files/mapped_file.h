// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::kaisac
{

/*!
 * A file that is memory-mapped one window at a time, so that its bytes can be used without copying.
 *
 * Reading a mapped byte raises SIGBUS if the file has been truncated or the disk fails. This class
 * catches the signal and replaces the window with zeros, after which intact() returns false.
 */
class mapped_file
{
public:
    explicit mapped_file(const std::string& path);
    ~mapped_file();
    mapped_file(const mapped_file&) = delete;

    //! Copies bytes from the file, and returns whether all of them could be read.
    bool read(uint64_t offset, size_t length, char* out) const;
    //! Returns a pointer to the bytes at `offset`, or null if they cannot be mapped. It is valid
    //! until the next call. Only part of the file is mapped at a time, so `length` may be reduced.
    const char* map(uint64_t offset, size_t& length);
    //! Returns whether all bytes mapped so far were readable and are still in the file.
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
