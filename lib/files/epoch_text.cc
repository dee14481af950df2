// SPDX-License-Identifier: GPL-3.0-or-later
#include "epoch_text.h"

#include <charconv>
#include <cmath>
#include <cstring>
#include <ctime>

namespace gr::kaisac
{

namespace
{
constexpr size_t longest_cell = 330; // 1e308, in full

char* write_digits(char* at, int64_t number, int digits)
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

// Integers are several times as fast as to_chars, which is left the ties and the huge values.
char* write_fixed(char* at, double value, int digits)
{
    constexpr int64_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000};
    const double scaled = std::abs(value) * powers[digits], rounded = std::rint(scaled);
    if (!(scaled < 1e12 && std::abs(scaled - rounded) < 0.499))
        return std::to_chars(at, at + longest_cell, value, std::chars_format::fixed, digits).ptr;
    if (std::signbit(value))
        *at++ = '-';
    at = std::to_chars(at, at + longest_cell, int64_t(rounded) / powers[digits]).ptr;
    if (digits > 0)
        *at++ = '.';
    return write_digits(at, int64_t(rounded) % powers[digits], digits);
}

char* write_number(char* at, double value, const text_column& column)
{
    if (column.form == 'T')
        return write_utc(at, value);
    if (column.form != 'g' && column.digits <= 6)
        return write_fixed(at, value, column.digits);
    return std::to_chars(at, at + longest_cell, value, std::chars_format::general, column.digits)
        .ptr;
}
} // namespace

void append_row(std::string& text,
                const epoch& now,
                const std::vector<text_column>& columns,
                const std::vector<std::string>& names)
{
    char cell[longest_cell + 1];
    for (const auto& column : columns) {
        const auto* field = reinterpret_cast<const uint8_t*>(&now) + column.offset;
        double value = *field;
        if (column.size == sizeof(double))
            std::memcpy(&value, field, sizeof(value));
        else if (column.size == sizeof(float16))
            value = *reinterpret_cast<const float16*>(field);
        if (!std::isnan(value) && column.form == 'N')
            text += names.at(value);
        else if (!std::isnan(value))
            text.append(cell, write_number(cell, value, column) - cell);
        text += ',';
    }
    text.back() = '\n';
}

} // namespace gr::kaisac
