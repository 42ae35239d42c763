// The work clock that budgets are measured on (see budget.py). Each kernel adds the steps of its inner loops.
#pragma once

#include <cstdint>

// One for each thread, so that the work of one call never shortens the budget of another.
inline thread_local int64_t ticks = 0;
