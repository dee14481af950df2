// SPDX-License-Identifier: GPL-3.0-or-later
#include "epoch_text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <ctime>

namespace gr::kaisac
{

namespace
{
constexpr size_t longest_cell = 330; // Enough for 1e308 written without an exponent.
constexpr size_t usual_cell = 7;

char* write_digits(char* at, uint32_t number, int digits)
{
    for (int k = digits - 1; k >= 0; k--, number /= 10)
        at[k] = '0' + number % 10;
    return at + digits;
}

char* write_utc(char* at, double utc_s)
{
    const double milliseconds = std::rint(utc_s * 1e3);
    const std::time_t seconds = std::floor(milliseconds / 1e3);
    std::tm parts;
    if (!(std::abs(utc_s) < 1e12) || !gmtime_r(&seconds, &parts))
        return at;
    const int values[] = {parts.tm_year + 1900,
                          parts.tm_mon + 1,
                          parts.tm_mday,
                          parts.tm_hour,
                          parts.tm_min,
                          parts.tm_sec,
                          int(milliseconds - 1e3 * seconds)};
    for (int k = 0; k < 7; k++) {
        at = write_digits(at, values[k], k == 0 ? 4 : k == 6 ? 3 : 2);
        *at++ = "--T::.Z"[k];
    }
    return at;
}

// Writes a value with `digits` decimals. Scaling it to an integer is several times faster than the
// floating-point to_chars(), so the latter is used only for huge values and for values close to
// halfway between two results.
template <int digits, int64_t scale>
char* write_fixed(char* at, double value)
{
    const double scaled = std::abs(value) * scale, rounded = scaled + 0x1p52 - 0x1p52;
    if (!(scaled < 1e12 && std::abs(scaled - rounded) < 0.499))
        return std::to_chars(at, at + longest_cell, value, std::chars_format::fixed, digits).ptr;
    *at = '-';
    at += std::signbit(value);
    at = std::to_chars(at, at + longest_cell, uint64_t(int64_t(rounded) / scale)).ptr;
    if (digits > 0)
        *at++ = '.';
    return write_digits(at, int64_t(rounded) % scale, digits);
}

char* write_number(char* at, double value, const text_column& column)
{
    if (column.form == 'T')
        return write_utc(at, value);
    constexpr char* (*fixed[])(char*, double) = {
        write_fixed<0, 1>,     write_fixed<1, 10>,     write_fixed<2, 100>,    write_fixed<3, 1000>,
        write_fixed<4, 10000>, write_fixed<5, 100000>, write_fixed<6, 1000000>};
    if (column.form != 'g' && column.digits <= 6)
        return fixed[column.digits](at, value);
    return std::to_chars(at, at + longest_cell, value, std::chars_format::general, column.digits)
        .ptr;
}
} // namespace

epoch_text::epoch_text(const std::vector<text_column>& columns,
                       const std::vector<std::string>& names,
                       size_t rows)
    : d_columns(columns), d_names(names)
{
    size_t longest = longest_cell;
    for (const auto& name : names)
        longest = std::max(longest, name.size());
    d_longest_row = (longest + 1) * columns.size();
    d_text.resize(rows * usual_cell * columns.size() + d_longest_row);
}

void epoch_text::add_row(const epoch& now)
{
    if (d_size + d_longest_row > d_text.size())
        d_text.resize(2 * d_text.size());
    char* at = &d_text[d_size];
    for (const auto& column : d_columns) {
        const auto* field = reinterpret_cast<const uint8_t*>(&now) + column.offset;
        double value = *field;
        if (column.size == sizeof(double))
            std::memcpy(&value, field, sizeof(value));
        else if (column.size == sizeof(float16))
            value = *reinterpret_cast<const float16*>(field);
        if (!std::isnan(value) && column.form == 'N')
            at += d_names.at(value).copy(at, std::string::npos);
        else if (!std::isnan(value))
            at = write_number(at, value, column);
        *at++ = ',';
    }
    at[-1] = '\n';
    d_size = at - d_text.data();
}

} // namespace gr::kaisac
