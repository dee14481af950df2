// SPDX-License-Identifier: GPL-3.0-or-later
#include "sample_file.h"

#include <cstring>
#include <limits>
#include <utility>

namespace gr::kaisac
{

namespace
{
// On average, one value in this many is checked for clipping. The stride is odd, so that both I and
// Q are checked.
constexpr size_t meter_stride = 251;
constexpr int64_t longest_meter_run = 1024;
constexpr size_t largest_raw_bytes = 1 << 18;

template <typename Value>
void scale(const char* raw, size_t stride, size_t components, size_t count, float* out)
{
    using limits = std::numeric_limits<Value>;
    using wide = std::conditional_t<(sizeof(Value) > 2), double, float>;
    constexpr wide half_range =
        limits::is_integer ? (wide(limits::max()) - limits::lowest() + 1) / 2 : 1;
    constexpr wide zero = limits::is_signed ? 0 : half_range - 0.5;
    const auto scaled = [](const char* at) {
        Value value;
        std::memcpy(&value, at, sizeof value);
        return (value - zero) / half_range;
    };
    for (size_t k = 0; k < count; k++) {
        out[2 * k] = scaled(raw + k * stride);
        out[2 * k + 1] = components == 2 ? scaled(raw + k * stride + sizeof(Value)) : 0;
    }
}

void scale_int24(const char* raw, size_t stride, size_t components, size_t count, float* out)
{
    for (size_t k = 0; k < 2 * count; k++) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(raw + k / 2 * stride + k % 2 * 3);
        out[k] = k % 2 < components
                     ? (bytes[0] + 256 * bytes[1] + 65536 * int8_t(bytes[2])) / 8388608.f
                     : 0;
    }
}

auto scaler(char kind, int bytes)
{
    if (bytes == 3)
        return scale_int24;
    if (kind == 'f')
        return bytes == 4 ? scale<float> : scale<double>;
    if (kind == 'i')
        return bytes == 1 ? scale<int8_t> : bytes == 2 ? scale<int16_t> : scale<int32_t>;
    return bytes == 1 ? scale<uint8_t> : bytes == 2 ? scale<uint16_t> : scale<uint32_t>;
}
} // namespace

sample_file::sample_file(const std::vector<std::string>& paths,
                         const sample_layout& layout,
                         bool keep_short)
    : d_paths(paths), d_layout(layout), d_keep_short(keep_short)
{
}

sample_file::sample_file(std::string_view memory, const sample_layout& layout)
    : d_memory(memory), d_layout(layout), d_keep_short(false)
{
}

void sample_file::convert(size_t count, float* out)
{
    const size_t bytes = d_layout.component_bytes;
    if (d_layout.swapped)
        for (auto at = d_raw.begin(); at < d_raw.end(); at += bytes)
            std::reverse(at, at + bytes);
    scaler(d_layout.kind, bytes)(&d_raw[d_layout.components * bytes * d_layout.channel],
                                 frame_bytes(), d_layout.components, count, out);
}

bool sample_file::needs_no_conversion() const
{
    return d_keep_short || (d_layout.kind == 'f' && d_layout.components == 2 &&
                            frame_bytes() == sizeof(sample) && !d_layout.swapped);
}

uint64_t sample_file::enter_extent(uint64_t index)
{
    d_failed = failed();
    if (d_memory.empty())
        d_file.emplace(d_paths.at(d_next_extent));
    const auto [offset, length] = d_layout.extents[d_next_extent++];
    const uint64_t held = length / frame_bytes(), passed = std::min(index, held);
    d_offset = offset + passed * frame_bytes();
    d_left = held - passed;
    return passed;
}

void sample_file::seek(uint64_t index)
{
    d_position = index;
    d_left = 0;
    for (d_next_extent = 0; d_left == 0 && d_next_extent < d_layout.extents.size();)
        index -= enter_extent(index);
}

size_t sample_file::available(size_t count)
{
    while (d_left == 0 && d_next_extent < d_layout.extents.size())
        enter_extent(0);
    return (d_failed = failed()) ? 0 : std::min<uint64_t>(count, d_left);
}

void sample_file::advance(const void* samples, size_t count)
{
    // Only some values are checked for clipping. They are taken in runs of consecutive values, and
    // both the runs and the gaps between them grow as reading proceeds. The check therefore never
    // touches most memory pages of a long file.
    for (; d_next_metered < 2 * count; d_next_metered++) {
        d_levels.add(d_keep_short ? static_cast<const int16_t*>(samples)[d_next_metered] /
                                        short_sample::full_scale
                                  : static_cast<const float*>(samples)[d_next_metered]);
        if (++d_metered_run > std::min(d_levels.count / 64, longest_meter_run))
            d_next_metered += (meter_stride - 1) * std::exchange(d_metered_run, 0);
    }
    d_next_metered -= 2 * count;
    d_offset += count * frame_bytes();
    d_left -= count;
    d_position += count;
}

size_t sample_file::read(void* out, size_t count)
{
    if (!(count = available(count)))
        return 0;
    const bool as_it_is = needs_no_conversion();
    if (!as_it_is) {
        count = std::min(count, largest_raw_bytes / frame_bytes());
        d_raw.resize(count * frame_bytes());
    }
    char* raw = as_it_is ? static_cast<char*>(out) : d_raw.data();
    const size_t bytes = count * frame_bytes();
    if ((d_failed = d_file ? !d_file->read(d_offset, bytes, raw)
                           : d_memory.copy(raw, bytes, d_offset) < bytes))
        return 0;
    if (!as_it_is)
        convert(count, static_cast<float*>(out));
    advance(out, count);
    return count;
}

size_t sample_file::lend(const void*& samples, size_t count)
{
    if (!(count = available(std::min(count, largest_raw_bytes / sample_bytes()))))
        return 0;
    size_t bytes = count * sample_bytes();
    if (needs_no_conversion() && d_offset % d_layout.component_bytes == 0 &&
        (samples = d_file ? d_file->map(d_offset, bytes) : &d_memory[d_offset])) {
        advance(samples, bytes / sample_bytes());
        return bytes / sample_bytes();
    }
    d_lent.resize(largest_raw_bytes / sizeof(sample));
    samples = d_lent.data();
    return read(d_lent.data(), count);
}

} // namespace gr::kaisac
