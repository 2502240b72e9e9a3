// Sets one form of the kernels against plain loops, on random layers. Usage: check FORM [EXAMPLES [SEED]]
// It exits with 1 at the first difference, and with 2 if this processor cannot run the form.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "../forms.h"
#include "emulator.h"
#include "reference.h"

namespace nadir {
namespace {

// Draws layers of odd sizes and any channel count. `small` keeps them quick enough for the emulator.
class Examples {
 public:
  Examples(unsigned seed, bool small) : random_(seed), small_(small) {}

  // Values are random, or else all at one end of their range or the other, which gives the largest terms and sums.
  ByteExample NextBytes() {
    ByteExample example = NextShapes<ByteExample>();
    bool extreme = OneIn(2);
    int share_of_high = Between(0, 4);
    auto draw = [&](int low, int high) {
      return extreme ? (Between(1, 4) <= share_of_high ? high : low) : Between(low, high);
    };
    std::generate(example.input.begin(), example.input.end(), [&] { return draw(0, 255); });
    share_of_high = Between(0, 4);
    std::generate(example.weights.begin(), example.weights.end(), [&] { return draw(-128, 127); });
    std::generate(example.residual.begin(), example.residual.end(), [&] { return Between(0, 255); });
    example.finish = {OneIn(2) ? 0.f : Between(0, 100),
                      OneIn(2) ? 255.f : Between(150, 255),
                      OneIn(2) ? 0 : Between(0, 255),
                      Between(0, 255),
                      {Between(0, 255), Real(0.2, 2), Real(0.2, 2), Real(-200, 0)}};
    // Most scales bring the largest sums into a byte's range. The others overflow it by far.
    float products = example.weights.size() / example.biases.size();
    float typical_sum = 128 * 128 * (extreme ? products : std::sqrt(products));
    for (int32_t& bias : example.biases) {
      bias = Between(-100000, 100000);
      example.scales.push_back(OneIn(20) ? Real(1, 1e5) : Real(20, 200) / typical_sum);
    }
    return example;
  }

  // One sum is just inside what Winograd's kernel can hold, or just outside. With a scale of 1 and a bias that cancels
  // the sum, an error of one unit would show.
  ByteExample LargestSum(int weight, int channels) {
    ByteExample example = Allocate<ByteExample>({channels, 16, {3, 1, 1, 0, 0}, {3, 1, 1, 0, 0}}, {1, 6, 6, channels});
    std::fill(example.input.begin(), example.input.end(), 255);
    std::fill(example.weights.begin(), example.weights.end(), weight);
    std::fill(example.biases.begin(), example.biases.end(), 77 - 9 * channels * 255 * weight);
    example.scales.assign(16, 1);
    example.finish = {0, 255, 0, 0, {}};
    return example;
  }

  FloatExample NextFloats() {
    FloatExample example = NextShapes<FloatExample>();
    float largest_weight = 1 / std::sqrt(example.weights.size() / example.biases.size());
    std::generate(example.weights.begin(), example.weights.end(), [&] { return largest_weight * Real(-1, 1); });
    for (std::vector<float>* values : {&example.input, &example.residual, &example.biases}) {
      std::generate(values->begin(), values->end(), [&] { return Real(-2, 2); });
    }
    example.finish = {OneIn(2) ? 0 : -INFINITY, OneIn(4) ? 1 : INFINITY, 0, 0, {}};
    return example;
  }

 private:
  int Between(int low, int high) { return std::uniform_int_distribution(low, high)(random_); }
  float Real(float low, float high) { return std::uniform_real_distribution(low, high)(random_); }
  bool OneIn(int cases) { return Between(1, cases) == 1; }

  int Channels(int fewest) {
    int most = small_ ? 36 : OneIn(6) ? 140 : 48;
    return OneIn(3) ? 16 * Between(1, most / 16) : Between(fewest, most);
  }

  Axis NextAxis(bool for_winograd) {
    if (for_winograd) return {3, 1, 1, Between(0, 2), Between(0, 2)};
    return {Between(1, small_ ? 3 : 7), Between(1, 3), OneIn(4) ? Between(2, 4) : 1, Between(0, 4), Between(0, 4)};
  }

  static int Extent(const Axis& axis) { return axis.dilation * (axis.size - 1) + 1 - axis.pad_before - axis.pad_after; }

  template <typename AnyExample>
  AnyExample NextShapes() {
    bool for_winograd = OneIn(2);
    int fewest = for_winograd ? 16 : 1;
    Geometry geometry = {Channels(fewest), Channels(fewest), NextAxis(for_winograd), NextAxis(for_winograd)};
    int height = std::max(Extent(geometry.rows), Between(1, small_ ? 5 : 11));
    int width = std::max(Extent(geometry.columns), Between(1, OneIn(4) && !small_ ? 60 : 14));
    auto example = Allocate<AnyExample>(geometry, {Between(1, 2), height, width, geometry.input_channels});
    auto [images, rows, columns, channels] = example.output_shape;
    example.residual.resize(OneIn(2) ? images * rows * columns * channels : 0);
    return example;
  }

  template <typename AnyExample>
  static AnyExample Allocate(const Geometry& geometry, const Shape& input) {
    AnyExample example = {};
    example.geometry = geometry;
    example.input_shape = input;
    example.output_shape = {input[0], (input[1] - Extent(geometry.rows)) / geometry.rows.stride + 1,
                            (input[2] - Extent(geometry.columns)) / geometry.columns.stride + 1,
                            geometry.output_channels};
    example.input.resize(input[0] * input[1] * input[2] * input[3]);
    example.weights.resize(geometry.output_channels * input[3] * geometry.rows.size * geometry.columns.size);
    example.biases.resize(geometry.output_channels);
    return example;
  }

  std::mt19937 random_;
  bool small_;
};

// Counts the layers that each kernel got right, and ends the program at a wrong one.
class Checker {
 public:
  explicit Checker(const Form& form) : form_(form) {}

  void Check(const ByteExample& example) {
    Convolution layer(form_, example.geometry, example.finish, example.weights.data(), example.biases.data(),
                      example.scales.data());
    Compare(layer, example, 0);
  }

  void Check(const FloatExample& example) {
    Compare(Convolution(form_, example.geometry, example.finish, example.weights.data(), example.biases.data()),
            example, 1e-4);
  }

  void PrintCounts() const {
    auto count = [&](const Kernel& kernel) { return std::count(checked_.begin(), checked_.end(), &kernel); };
    std::printf("byte_direct %td\nbyte_winograd %td\nfloat_direct %td\nfloat_winograd %td\n", count(form_.byte_direct),
                count(form_.byte_winograd), count(form_.float_direct), count(form_.float_winograd));
  }

 private:
  template <typename AnyExample>
  void Compare(const Convolution& layer, const AnyExample& example, double tolerance) {
    auto expected = PlainOutput(example);
    decltype(expected) actual(expected.size());
    if (layer.OutputShape(example.input_shape) != example.output_shape) Fail("has another shape");
    Call call = layer.Prepare(example.input_shape, example.input.data(),
                              example.residual.empty() ? nullptr : example.residual.data(), actual.data());
    // Each part gets fresh scratch memory of just the stated size, with rubbish in it. The last part runs first, so
    // that a part which writes too far spoils a finished one.
    for (ptrdiff_t part = layer.Parts(call) - 1; part >= 0; part--) {
      AlignedBytes scratch(layer.kernel().scratch_bytes(call));
      std::fill_n(scratch.as<uint8_t>(), scratch.size(), 0xff);
      layer.kernel().run(call, part, scratch.as<uint8_t>());
    }
    for (size_t i = 0; i < expected.size(); i++) {
      if (!(std::abs(actual[i] - expected[i]) <= tolerance)) {
        Fail("has " + std::to_string(actual[i]) + " for " + std::to_string(expected[i]) + " at " + std::to_string(i));
      }
    }
    checked_.push_back(&layer.kernel());
  }

  void Fail(const std::string& difference) const {
    std::printf("layer %zu %s\n", checked_.size(), difference.c_str());
    std::exit(1);
  }

  const Form& form_;
  std::vector<const Kernel*> checked_;
};

}  // namespace
}  // namespace nadir

int main(int count, char** arguments) {
  using namespace nadir;
  std::string name = count > 1 ? arguments[1] : "";
  bool emulated = name == "avx-vnni" && !CanRunForm(name) && CanRunForm("avx2");
  if (emulated) {
    EmulateAvxVnni();
  } else if (!CanRunForm(name)) {
    return 2;
  }
  Examples examples(count > 3 ? std::atoi(arguments[3]) : 1, emulated);
  Checker checker(*FindForm(name));
  for (int weight : {127, -128}) {
    for (int channels : {114, 115, 116}) checker.Check(examples.LargestSum(weight, channels));
  }
  for (int left = count > 2 ? std::atoi(arguments[2]) : 100; left > 0; left--) {
    checker.Check(examples.NextBytes());
    checker.Check(examples.NextFloats());
  }
  checker.PrintCounts();
}
