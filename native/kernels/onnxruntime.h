// The little of ONNX Runtime's C interface that a custom operator needs. Its Java package comes without headers.
//
// That interface is a table of functions, which later versions only append to. So a function is found by its position.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nadir::ort {

// The version whose table has every function that is used here.
constexpr uint32_t kApiVersion = 17;

struct Domain;
struct KernelContext;
struct KernelInfo;
struct SessionOptions;
struct Status;  // Null stands for success.
struct TensorInfo;
struct Value;
struct Api;

struct ApiBase {
  const Api* (*get_api)(uint32_t version);
};

enum ElementType : int { kFloat = 1, kUint8 = 2, kInt8 = 3, kInt32 = 6 };
enum Presence : int { kRequired = 0, kOptional = 1 };
constexpr int kFailure = 1;

// ONNX Runtime reads these fields in this order. The functions that stay null are not called for such an operator.
struct Operator {
  uint32_t version;
  void* create_without_status;
  const char* (*name)(const Operator*);
  const char* (*provider)(const Operator*);
  ElementType (*input_type)(const Operator*, size_t index);
  size_t (*input_count)(const Operator*);
  ElementType (*output_type)(const Operator*, size_t index);
  size_t (*output_count)(const Operator*);
  void* compute_without_status;
  void (*destroy)(void* kernel);
  Presence (*input_presence)(const Operator*, size_t index);
  Presence (*output_presence)(const Operator*, size_t index);
  int (*input_memory_type)(const Operator*, size_t index);
  void* variadic_arguments[4];
  Status* (*create)(const Operator*, const Api*, const KernelInfo*, void** kernel);
  Status* (*compute)(void* kernel, KernelContext*);
  void* infer_shape;
  void* version_range[2];
  void* aliases[4];
};

// The function at a position in the table.
template <int kPosition, typename Result, typename... Arguments>
struct Function {
  Result operator()(const Api* api, Arguments... arguments) const {
    return reinterpret_cast<Result (*const*)(Arguments...)>(api)[kPosition](arguments...);
  }
};

constexpr Function<0, Status*, int, const char*> CreateStatus;
constexpr Function<2, const char*, const Status*> GetErrorMessage;
constexpr Function<26, Status*, const char*, Domain**> CreateCustomOpDomain;
constexpr Function<27, Status*, Domain*, const Operator*> AddToDomain;
constexpr Function<28, Status*, SessionOptions*, Domain*> AddCustomOpDomain;
constexpr Function<51, Status*, const Value*, void**> GetTensorData;
constexpr Function<61, Status*, const TensorInfo*, size_t*> GetDimensionsCount;
constexpr Function<62, Status*, const TensorInfo*, int64_t*, size_t> GetDimensions;
constexpr Function<65, Status*, const Value*, TensorInfo**> GetTensorInfo;
constexpr Function<85, Status*, const KernelInfo*, const char*, float*> GetFloatAttribute;
constexpr Function<86, Status*, const KernelInfo*, const char*, int64_t*> GetIntAttribute;
constexpr Function<87, Status*, const KernelInfo*, const char*, char*, size_t*> GetTextAttribute;
constexpr Function<88, Status*, const KernelContext*, size_t*> GetInputCount;
constexpr Function<90, Status*, const KernelContext*, size_t, const Value**> GetInput;
constexpr Function<91, Status*, KernelContext*, size_t, const int64_t*, size_t, Value**> GetOutput;
constexpr Function<93, void, Status*> ReleaseStatus;
constexpr Function<99, void, TensorInfo*> ReleaseTensorInfo;
constexpr Function<163, Status*, const KernelInfo*, const char*, int64_t*, size_t*> GetIntsAttribute;
constexpr Function<249, Status*, const KernelInfo*, size_t, int*, const Value**> GetConstantInput;
constexpr Function<274, Status*, const KernelContext*, void (*)(void*, size_t), size_t, size_t, void*> ParallelFor;

}  // namespace nadir::ort
