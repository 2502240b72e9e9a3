// Usage: recorder LIBNVONNXPARSER GRAPH.onnx
//
// Passes a graph through NVIDIA's ONNX parser, with no GPU. It prints each output's type and shape, and exits with 0 if
// the graph is accepted, with 1 if it is refused, and with 2 if the parser asked for something that the recorder lacks.
#include <dlfcn.h>

#include <fstream>
#include <iostream>
#include <iterator>

#include "network.h"

using namespace recorder;

namespace {

void print(const void*, int severity, const char* message) {
  constexpr int error = 1;
  if (severity <= error) std::cout << message << '\n';
}

// In TensorRT 11 a logger's first four slots are for its language, its version and its destructor.
struct Logger {
  std::array<decltype(&print), 5>* table =
      new std::array<decltype(&print), 5>{tensorRt == 10 ? print : nullptr, nullptr, nullptr, nullptr, print};
};

// Its first method is all that is called, as the parser logs its errors too.
struct Parser {
  virtual bool parse(const void* onnx, size_t size, const char* path) = 0;
};

}  // namespace

int main(int count, char** arguments) {
  void* library = count == 3 ? dlopen(arguments[1], RTLD_NOW) : nullptr;
  if (!library) {
    std::cout << "Usage: recorder LIBNVONNXPARSER GRAPH.onnx\n";
    return 2;
  }
  std::string name = arguments[1];
  tensorRt = std::stoi(name.substr(name.rfind('.') + 1));
  std::ifstream file(arguments[2], std::ios::binary);
  std::string onnx(std::istreambuf_iterator<char>(file), {});

  constexpr int parserVersion = 100;
  auto create = reinterpret_cast<Parser* (*)(void*, Logger*, int)>(dlsym(library, "createNvOnnxParser_INTERNAL"));
  Logger logger;
  Public<Network>* network = newNetwork();
  if (!create(network, &logger, parserVersion)->parse(onnx.data(), onnx.size(), nullptr)) return 1;

  for (const Public<Tensor>* output : network->state().outputs) {
    Facts facts = output->state().facts();
    std::cout << "type " << facts.type << ", shape";
    for (int64_t side : facts.shape) std::cout << ' ' << side;
    std::cout << '\n';
  }
  for (const std::string& fault : faults) std::cout << fault << '\n';
  return faults.empty() ? 0 : 1;
}
