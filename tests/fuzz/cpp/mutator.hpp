#pragma once

#include <string_view>

namespace gmfolio::fuzz {

// Tells the mutator that this input was read without an error.
void note_sound(std::string_view input);

} // namespace gmfolio::fuzz
