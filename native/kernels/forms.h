// Finds a form of the kernels by the name that Nadir's Java code gives it.
#pragma once

#include <string>

#include "layer.h"

namespace nadir {

// Null if there is no such form.
const Form* FindForm(const std::string& name);

// Whether this processor, and the operating system, can run that form.
bool CanRunForm(const std::string& name);

}  // namespace nadir
