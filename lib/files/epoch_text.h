// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

#include <string>
#include <vector>

namespace gr::kaisac
{

struct text_column {
    size_t offset; //!< The field's offset in the epoch, in bytes.
    size_t size;   //!< 8 for a double, 2 for a float16, or 1 for a byte.
    //! 'f' or 'g' as in printf, 'T' for a time in UTC, or 'N' for an index into the list of names.
    char form;
    int digits;
};

//! Formats epochs as CSV rows. An unknown value gives an empty cell.
class epoch_text
{
public:
    //! `rows` is the expected number of rows. `columns` and `names` must outlive this object.
    epoch_text(const std::vector<text_column>& columns,
               const std::vector<std::string>& names,
               size_t rows);

    void add_row(const epoch& now);
    const char* data() const { return d_text.data(); }
    size_t size() const { return d_size; }

private:
    const std::vector<text_column>& d_columns;
    const std::vector<std::string>& d_names;
    std::vector<char> d_text;
    size_t d_size = 0, d_longest_row;
};

} // namespace gr::kaisac
