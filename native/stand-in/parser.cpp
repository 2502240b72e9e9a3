// The stand-in for the ONNX parser, libnvonnxparser.
// Unlike TensorRT's other objects, the parser and its errors are plain virtual classes.
#include <stdexcept>

#include "abi.h"
#include "network.h"

using namespace standin;

namespace {

struct Error {
  static constexpr const char* kind = "parser error";
  const Table* table;
  std::string text;
};

struct Parser {
  static constexpr const char* kind = "parser";
  const Table* table;
  Handle<Definition>* network;
  Error error;
};

const char* describe(const Error* error) { return error->text.c_str(); }

bool parse(Parser* parser, const char* onnx, size_t size, const char*) {
  if (!alive(parser, Parser::kind) || !alive(parser->network, Definition::kind)) return false;
  try {
    if (fails("parse")) throw std::runtime_error("No importer registered for op: Injected");
    parser->network->state->onnx.assign(onnx, size);
    return !Network(parser->network->state->onnx).tensors.empty();
  } catch (const std::runtime_error& failure) {
    parser->error.text = failure.what();
    return false;
  }
}

int errorCount(const Parser* parser) { return alive(parser, Parser::kind) && !parser->error.text.empty() ? 1 : 0; }

const Error* errorAt(const Parser* parser, int) { return &parser->error; }

void destroyParser(const Parser* parser) { dies(parser, Parser::kind); }

}  // namespace

extern "C" void* createNvOnnxParser_INTERNAL(Handle<Definition>* network, Logger*, int) {
  static const Table errorTable = tableOf<Error>({{1, &describe}});
  static const Table parserTable =
      tableOf<Parser>({{0, &parse}, {slot(5, 3), &errorCount}, {slot(6, 4), &errorAt}, {slot(9, 7), &destroyParser}});
  auto* parser = new Parser{&parserTable, network, {&errorTable, ""}};
  born(parser, Parser::kind, network);
  return parser;
}
