// A network definition that only records. NVIDIA's own needs a builder, which does not start without a GPU.
#pragma once
#include "shapes.h"

namespace recorder {

struct Network {
  static constexpr const char* kind = "network";
  std::vector<Public<Tensor>*> inputs;
  std::vector<Public<Tensor>*> outputs;
  std::vector<Public<Layer>*> layers;
};

Public<Network>* newNetwork();

}  // namespace recorder
