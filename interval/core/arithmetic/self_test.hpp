// A check, made when the core is loaded, that the compiler and the processor do what the bounds assume.
#pragma once

#include <string>

namespace interval {

// What is wrong with the arithmetic in this thread's environment, as a list in words. Under RoundUpward it is
// empty, unless the core is miscompiled.
std::string arithmetic_faults();

}  // namespace interval
