// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string_view>
#include <vector>

namespace gr::kaisac
{

//! A fast parser for delimited text in which every line is a complete data row, with no quotes,
//! comments or padding.
struct plain_table {
    size_t rows = 0; //!< The number of rows, or 0 if the text does not have that simple form.
    std::vector<double> values; //!< The cells in row order. An empty cell is NaN.
    std::vector<bool> numeric;  //!< For each column, whether all its cells are numbers or empty.

    plain_table(std::string_view text, char delimiter, size_t width, size_t longest_line);

private:
    bool add_row(std::string_view line, char delimiter);
};

} // namespace gr::kaisac
