// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_kaisac_EXPORTS
#define KAISAC_API __GR_ATTR_EXPORT
#else
#define KAISAC_API __GR_ATTR_IMPORT
#endif
