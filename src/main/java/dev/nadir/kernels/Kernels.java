package dev.nadir.kernels;

import dev.nadir.device.Processor;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * The code that computes convolutions on the CPU: ONNX Runtime's, or a form of Nadir's own for one
 * instruction set. They are listed from the fastest to the slowest.
 */
public enum Kernels {
  AVX512_VNNI("avx2 fma avx512f avx512bw avx512dq avx512vl avx512_vnni"),
  AVX512("avx2 fma avx512f avx512bw avx512dq avx512vl"),
  AVX_VNNI("avx2 fma avx_vnni"),
  AVX2("avx2 fma"),
  ONNXRUNTIME("");

  /** As Linux names them, with spaces between them. */
  private final String neededFeatures;

  Kernels(String neededFeatures) {
    this.neededFeatures = neededFeatures;
  }

  /**
   * The fastest for a processor. Where it has Intel's matrix instructions (AMX), ONNX Runtime's
   * kernels can use those, and Nadir's have not been measured against them.
   */
  static Kernels bestFor(Processor processor) {
    return processor.features().contains("amx_int8")
        ? ONNXRUNTIME
        : Stream.of(values()).filter(kernels -> kernels.canRunOn(processor)).findFirst().get();
  }

  /** Whether a processor has the instructions that these need. */
  public boolean canRunOn(Processor processor) {
    return !areOwn() || processor.features().containsAll(List.of(neededFeatures.split(" ")));
  }

  /** Whether they are Nadir's, and so need its library. */
  public boolean areOwn() {
    return this != ONNXRUNTIME;
  }

  /** In words, such as "Nadir's avx2 kernels". */
  public String describe() {
    return (areOwn() ? "Nadir's " + this : "ONNX Runtime's") + " kernels";
  }

  /** The name that users, reports and the library know, such as "avx512-vnni". */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
