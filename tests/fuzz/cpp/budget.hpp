// A short file may rightly stand for a gigabyte of tables, which would stall a fuzzer.
#pragma once

#include <new>

namespace gmfolio::fuzz {

struct OverBudget : std::bad_alloc {};

// While one lives, operator new throws OverBudget once it has given out a few megabytes in all.
struct Budget {
    Budget();
    ~Budget();
};

} // namespace gmfolio::fuzz
