// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

#include <string>
#include <vector>

namespace gr::kaisac
{

struct text_column {
    size_t offset; //!< of the field, in bytes
    size_t size;   //!< 8 for a double, 2 for a float16, 1 for a byte
    char form;     //!< 'f' or 'g' as in printf, 'T' for a time in UTC, 'N' for a name's number
    int digits;
};

//! Appends a line of CSV, in which an unknown value is an empty cell.
void append_row(std::string& text,
                const epoch& now,
                const std::vector<text_column>& columns,
                const std::vector<std::string>& names);

} // namespace gr::kaisac
