// Offers the kernels to ONNX Runtime as two operators of the domain "dev.nadir". dev.nadir.graph.kernels writes them.
//
//   FloatConvolution(input, weights, biases, [residual])
//   ByteConvolution(input, weights, biases, scales, [residual])
//
// The attributes are "form"; "strides", "dilations" and "pads" as in ONNX's Conv; and the fields of Finish in layer.h.
#include <algorithm>
#include <atomic>
#include <memory>
#include <stdexcept>
#include <string>

#include "convolution.h"
#include "forms.h"
#include "onnxruntime.h"

namespace nadir {
namespace {

// A layer is cut into no more pieces than this, for ONNX Runtime's threads to share.
constexpr ptrdiff_t kMaxPieces = 64;

// The same for every session, and set before any operator is made.
std::atomic<const ort::Api*> api;

void Check(ort::Status* status) {
  if (status) {
    std::string message = ort::GetErrorMessage(api, status);
    ort::ReleaseStatus(api, status);
    throw std::runtime_error(message);
  }
}

// No exception may cross the C interface.
template <typename Work>
ort::Status* StatusOf(Work work) {
  try {
    work();
    return nullptr;
  } catch (const std::exception& failure) {
    return ort::CreateStatus(api, ort::kFailure, failure.what());
  }
}

std::vector<int64_t> DimensionsOf(const ort::Value* tensor) {
  ort::TensorInfo* info;
  Check(ort::GetTensorInfo(api, tensor, &info));
  auto release = [](ort::TensorInfo* owned) { ort::ReleaseTensorInfo(api, owned); };
  std::unique_ptr<ort::TensorInfo, decltype(release)> owner(info, release);
  size_t rank;
  Check(ort::GetDimensionsCount(api, info, &rank));
  std::vector<int64_t> dimensions(rank);
  Check(ort::GetDimensions(api, info, dimensions.data(), rank));
  return dimensions;
}

Shape ShapeOf(const ort::Value* tensor) {
  std::vector<int64_t> dimensions = DimensionsOf(tensor);
  if (dimensions.size() != 4) throw std::invalid_argument("a convolution's tensor does not have four axes");
  return {dimensions[0], dimensions[1], dimensions[2], dimensions[3]};
}

template <typename Value>
Value* DataOf(const ort::Value* tensor) {
  void* data;
  Check(ort::GetTensorData(api, tensor, &data));
  return static_cast<Value*>(data);
}

// Reads the attributes and the constant inputs of a node of the graph.
class Node {
 public:
  explicit Node(const ort::KernelInfo* info) : info_(info) {}

  const Form& ReadForm() const {
    char name[32];
    size_t size = sizeof name;
    Check(ort::GetTextAttribute(api, info_, "form", name, &size));
    if (!CanRunForm(name)) throw std::invalid_argument(std::string("this processor cannot run the kernels ") + name);
    return *FindForm(name);
  }

  Geometry ReadGeometry() const {
    Shape kernel = ShapeOf(Constant(1));
    std::vector<int> strides = Integers("strides", 2, 1);
    std::vector<int> dilations = Integers("dilations", 2, 1);
    std::vector<int> pads = Integers("pads", 4, 0);
    if (*std::min_element(kernel.begin(), kernel.end()) < 1) throw std::invalid_argument("a kernel has no weights");
    auto axis = [&](int i) {
      return Axis{static_cast<int>(kernel[2 + i]), strides[i], dilations[i], pads[i], pads[2 + i]};
    };
    return {static_cast<int>(kernel[1]), static_cast<int>(kernel[0]), axis(0), axis(1)};
  }

  Finish ReadFloatFinish() const { return {Float("lowest"), Float("highest"), 0, 0, {}}; }

  Finish ReadByteFinish() const {
    ByteResidual residual = {Integer("own_zero_point"), Float("own_ratio"), Float("residual_ratio"), Float("offset")};
    return {Float("lowest"), Float("highest"), Integer("input_zero_point"), Integer("output_zero_point"), residual};
  }

  const ort::Value* Constant(size_t index) const {
    int is_constant;
    const ort::Value* tensor;
    Check(ort::GetConstantInput(api, info_, index, &is_constant, &tensor));
    if (!is_constant) throw std::invalid_argument("a convolution's weights are not constant");
    return tensor;
  }

  template <typename Value>
  const Value* PerChannel(size_t index, const Geometry& geometry) const {
    if (DimensionsOf(Constant(index)) != std::vector<int64_t>{geometry.output_channels}) {
      throw std::invalid_argument("a convolution does not have one bias and one scale for each channel");
    }
    return DataOf<Value>(Constant(index));
  }

 private:
  static constexpr int kMaxStepPx = 1 << 16;

  float Float(const char* name) const {
    float value;
    Check(ort::GetFloatAttribute(api, info_, name, &value));
    return value;
  }

  int Integer(const char* name) const {
    int64_t value;
    Check(ort::GetIntAttribute(api, info_, name, &value));
    return value;
  }

  std::vector<int> Integers(const char* name, size_t count, int lowest) const {
    std::vector<int64_t> values(count, -1);
    Check(ort::GetIntsAttribute(api, info_, name, values.data(), &count));
    if (std::any_of(values.begin(), values.end(),
                    [=](int64_t value) { return value < lowest || value > kMaxStepPx; })) {
      throw std::invalid_argument(std::string("a convolution has impossible ") + name);
    }
    return {values.begin(), values.end()};
  }

  const ort::KernelInfo* info_;
};

struct FloatOperator {
  static constexpr const char* kName = "FloatConvolution";
  static constexpr std::array kInputs = {ort::kFloat, ort::kFloat, ort::kFloat, ort::kFloat};

  static Convolution* Create(const Node& node) {
    Geometry geometry = node.ReadGeometry();
    return new Convolution(node.ReadForm(), geometry, node.ReadFloatFinish(), DataOf<float>(node.Constant(1)),
                           node.PerChannel<float>(2, geometry));
  }
};

struct ByteOperator {
  static constexpr const char* kName = "ByteConvolution";
  static constexpr std::array kInputs = {ort::kUint8, ort::kInt8, ort::kInt32, ort::kFloat, ort::kUint8};

  static Convolution* Create(const Node& node) {
    Geometry geometry = node.ReadGeometry();
    return new Convolution(node.ReadForm(), geometry, node.ReadByteFinish(), DataOf<int8_t>(node.Constant(1)),
                           node.PerChannel<int32_t>(2, geometry), node.PerChannel<float>(3, geometry));
  }
};

// Null for an optional input that the node leaves out.
const ort::Value* InputOf(const ort::KernelContext* context, size_t index) {
  size_t count;
  const ort::Value* tensor = nullptr;
  Check(ort::GetInputCount(api, context, &count));
  if (index < count) Check(ort::GetInput(api, context, index, &tensor));
  return tensor;
}

// Shares a run among the session's threads.
void RunInPieces(const ort::KernelContext* context, const Convolution& layer, const Call& call) {
  ptrdiff_t parts = layer.Parts(call);
  ptrdiff_t pieces = std::min(parts, kMaxPieces);
  std::atomic<bool> lacks_memory = false;
  auto run_piece = [&](ptrdiff_t piece) {
    try {
      layer.Run(call, parts * piece / pieces, parts * (piece + 1) / pieces);
    } catch (const std::bad_alloc&) {
      lacks_memory = true;
    }
  };
  auto callback = [](void* work, size_t piece) { (*static_cast<decltype(run_piece)*>(work))(piece); };
  Check(ort::ParallelFor(api, context, callback, pieces, 0, &run_piece));
  if (lacks_memory) throw std::runtime_error("there is not enough memory for a convolution");
}

void Compute(const Convolution& layer, ort::KernelContext* context, size_t residual_index) {
  const ort::Value* input = InputOf(context, 0);
  const ort::Value* residual = InputOf(context, residual_index);
  Shape input_shape = ShapeOf(input);
  Shape output_shape = layer.OutputShape(input_shape);
  if (residual && ShapeOf(residual) != output_shape) {
    throw std::invalid_argument("a residual does not have the shape of its convolution's output");
  }
  ort::Value* output;
  Check(ort::GetOutput(api, context, 0, output_shape.data(), output_shape.size(), &output));
  RunInPieces(context, layer,
              layer.Prepare(input_shape, DataOf<void>(input), residual ? DataOf<void>(residual) : nullptr,
                            DataOf<void>(output)));
}

template <typename Kind>
const ort::Operator* Describe() {
  using ort::Operator;
  static constexpr size_t kResidual = Kind::kInputs.size() - 1;
  static Operator description = {};
  description.version = ort::kApiVersion;
  description.name = [](const Operator*) { return Kind::kName; };
  description.provider = [](const Operator*) { return "CPUExecutionProvider"; };
  description.input_count = [](const Operator*) { return Kind::kInputs.size(); };
  description.input_type = [](const Operator*, size_t index) { return Kind::kInputs[index]; };
  description.input_presence = [](const Operator*, size_t index) {
    return index == kResidual ? ort::kOptional : ort::kRequired;
  };
  description.input_memory_type = [](const Operator*, size_t) { return 0; };
  description.output_count = [](const Operator*) { return size_t{1}; };
  description.output_type = [](const Operator*, size_t) { return Kind::kInputs[0]; };
  description.output_presence = [](const Operator*, size_t) { return ort::kRequired; };
  description.create = [](const Operator*, const ort::Api*, const ort::KernelInfo* info, void** layer) {
    return StatusOf([&] { *layer = Kind::Create(Node(info)); });
  };
  description.compute = [](void* layer, ort::KernelContext* context) {
    return StatusOf([&] { Compute(*static_cast<const Convolution*>(layer), context, kResidual); });
  };
  description.destroy = [](void* layer) { delete static_cast<Convolution*>(layer); };
  return &description;
}

ort::Domain* CreateDomain() {
  ort::Domain* domain;
  Check(ort::CreateCustomOpDomain(api, "dev.nadir", &domain));
  Check(ort::AddToDomain(api, domain, Describe<FloatOperator>()));
  Check(ort::AddToDomain(api, domain, Describe<ByteOperator>()));
  return domain;
}

}  // namespace
}  // namespace nadir

// ONNX Runtime calls this for each session's options.
extern "C" __attribute__((visibility("default"))) nadir::ort::Status* RegisterCustomOps(
    nadir::ort::SessionOptions* options, const nadir::ort::ApiBase* base) {
  using namespace nadir;
  api = base->get_api(ort::kApiVersion);
  return StatusOf([&] {
    // The library is never unloaded, so one domain serves the whole process.
    static ort::Domain* const domain = CreateDomain();
    Check(ort::AddCustomOpDomain(api, options, domain));
  });
}
