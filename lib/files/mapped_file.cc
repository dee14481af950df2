// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapped_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <mutex>

namespace gr::kaisac
{

struct mapped_file::window {
    std::atomic<bool> taken, lost;
    std::atomic<char*> start;
};

namespace
{
// The file is mapped one window at a time. A window starts every `window_step` bytes, on a
// huge-page boundary. `window_bytes` makes each window overlap the next, so that a sample that
// crosses a boundary lies wholly in one window.
constexpr size_t window_step = 8 << 20, window_bytes = window_step + (64 << 10);

// The mapped windows of all open files. This is a fixed array of atomics, because the SIGBUS
// handler that reads it cannot take a lock.
mapped_file::window windows[16];
struct sigaction earlier_action;

void on_bus_error(int, siginfo_t* fault, void*)
{
    for (auto& window : windows) {
        char* start = window.start;
        if (start && uintptr_t(fault->si_addr) - uintptr_t(start) < window_bytes &&
            mmap(start, window_bytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
                start) {
            window.lost = true;
            return;
        }
    }
    sigaction(SIGBUS, &earlier_action, nullptr);
    raise(SIGBUS);
}

mapped_file::window* take_window()
{
    static std::once_flag installed;
    std::call_once(installed, [] {
        struct sigaction action = {};
        action.sa_sigaction = on_bus_error;
        action.sa_flags = SA_SIGINFO;
        sigaction(SIGBUS, &action, &earlier_action);
    });
    for (auto& window : windows) {
        if (!window.taken.exchange(true)) {
            window.lost = false;
            return &window;
        }
    }
    return nullptr;
}

void unmap(mapped_file::window& window)
{
    if (char* start = window.start.exchange(nullptr))
        munmap(start, window_bytes);
}
} // namespace

mapped_file::mapped_file(const std::string& path)
    : d_descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC))
{
}

mapped_file::~mapped_file()
{
    if (d_window) {
        unmap(*d_window);
        d_window->taken = false;
    }
    if (d_descriptor >= 0)
        close(d_descriptor);
}

uint64_t mapped_file::size() const
{
    struct stat status;
    return fstat(d_descriptor, &status) == 0 ? status.st_size : 0;
}

bool mapped_file::read(uint64_t offset, size_t length, char* out) const
{
    for (size_t done = 0; done < length;) {
        const ssize_t count = pread(d_descriptor, out + done, length - done, offset + done);
        if (count == 0 || (count < 0 && errno != EINTR))
            return false;
        done += std::max<ssize_t>(count, 0);
    }
    return true;
}

void mapped_file::move_window(uint64_t offset)
{
    unmap(*d_window);
    d_window_offset = offset;
    void* start = mmap(nullptr, window_bytes, PROT_READ, MAP_SHARED, d_descriptor, offset);
    if (start == MAP_FAILED)
        return;
    // Huge pages make the kernel read the disk in large blocks.
    madvise(start, window_bytes, MADV_HUGEPAGE);
    d_window->start = static_cast<char*>(start);
}

const char* mapped_file::map(uint64_t offset, size_t& length)
{
    if (!d_window && !(d_window = take_window()))
        return nullptr;
    if (const uint64_t first = offset / window_step * window_step;
        !d_window->start || first != d_window_offset)
        move_window(first);
    if (!d_window->start)
        return nullptr;
    length = std::min<uint64_t>(length, d_window_offset + window_bytes - offset);
    d_mapped_end = offset + length;
    return d_window->start + (offset - d_window_offset);
}

bool mapped_file::intact() const
{
    // If the file has been truncated, the rest of its last page reads as zeros without raising
    // SIGBUS, so the size is checked too.
    return !d_window || (!d_window->lost && d_mapped_end <= size());
}

} // namespace gr::kaisac
