// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string_view>
#include <vector>

namespace gr::kaisac
{

//! Lines of text that are each a whole row of data, with no quotes, comments or padding.
struct plain_table {
    size_t rows = 0;            //!< 0 if the text is anything else
    std::vector<double> values; //!< row by row; an empty cell is NaN
    std::vector<bool> numeric;  //!< for each column, whether `values` has all of it

    plain_table(std::string_view text, char delimiter, size_t width, size_t longest_line);

private:
    bool add_row(std::string_view line, char delimiter);
};

} // namespace gr::kaisac
