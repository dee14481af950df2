// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::kaisac
{

constexpr double untimed_delay_s = 1;  //!< about the longest that a modem takes to report
constexpr double oldest_report_s = 10; //!< an older one is dropped

} // namespace gr::kaisac
