#pragma once

#include "bindings/convert.hpp"

#include <chrono>
#include <functional>

namespace gmfolio::bindings {

// For long work without the GIL: lets Ctrl-C and a time limit's alarm through, and calls `also`,
// which stops the work by raising. The caller keeps `also` alive.
inline std::function<void()> signal_poll(py::handle also = {}) {
    return [also, due = std::chrono::steady_clock::now()]() mutable {
        const auto now = std::chrono::steady_clock::now();
        if (now < due) return;
        due = now + std::chrono::milliseconds(50);
        const py::gil_scoped_acquire held;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (also && !also.is_none()) also();
    };
}

} // namespace gmfolio::bindings
