// SPDX-License-Identifier: GPL-3.0-or-later
#include "plain_table.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace gr::kaisac
{

namespace
{
bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool read_number(std::string_view cell, double& value)
{
    const char* end = cell.data() + cell.size();
    const auto [stop, error] = std::from_chars(cell.data(), end, value);
    return stop == end && error == std::errc() && is_digit(cell.back());
}
} // namespace

plain_table::plain_table(std::string_view text, char delimiter, size_t width, size_t longest_line)
    : numeric(width, true)
{
    if (text.find('"') != text.npos || text.find('#') != text.npos)
        return;
    while (!text.empty()) {
        const std::string_view line = text.substr(0, text.find('\n'));
        if (line.size() >= longest_line || !add_row(line, delimiter)) {
            rows = 0;
            return;
        }
        rows++;
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
}

bool plain_table::add_row(std::string_view line, char delimiter)
{
    if (std::none_of(line.begin(), line.end(), is_digit))
        return false;
    for (size_t column = 0;; column++) {
        const std::string_view cell = line.substr(0, line.find(delimiter));
        const bool last = cell.size() == line.size();
        const bool padded = cell.empty() ? delimiter == ' ' : column > 0 && cell[0] == ' ';
        if (padded || last != (column + 1 == numeric.size()))
            return false;
        double value = NAN;
        if (numeric[column] && !cell.empty() && !read_number(cell, value))
            numeric[column] = false;
        values.push_back(value);
        if (last)
            return true;
        line.remove_prefix(cell.size() + 1);
    }
}

} // namespace gr::kaisac
