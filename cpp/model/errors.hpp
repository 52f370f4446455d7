#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace gmfolio {

// Malformed input. Lines count from 1; 0 stands for no line in particular.
struct InputError : std::runtime_error {
    std::size_t line;
    InputError(std::size_t line, const std::string& cause)
        : std::runtime_error(cause), line(line) {}
};

// A well-formed request that cannot be met, such as an encoding too large to build.
struct Refusal : std::runtime_error {
    using std::runtime_error::runtime_error;
};

} // namespace gmfolio
