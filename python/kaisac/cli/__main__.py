# SPDX-License-Identifier: GPL-3.0-or-later
from .main import main

main()
