package dev.nadir.engine.tensorrt;

import dev.nadir.engine.InputShape;
import dev.nadir.engine.Precision;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How a plan is built.
 *
 * @param workspaceMb the most scratch memory that a layer may use; TensorRT's default is all of it,
 *     which on a Jetson is the system's
 * @param dlaCore a core, or {@link DeviceProfile#NO_DLA}
 * @param shapes the least, the usual and the largest shape of an input that has open sides; else
 *     empty
 */
public record BuildSettings(
    Set<Allow> allowed, int workspaceMb, int dlaCore, List<InputShape> shapes) {
  /** What the builder may do. */
  public enum Allow {
    TF32,
    FP16,
    INT8,
    GPU_FALLBACK
  }

  /**
   * Nadir's own way. Its FP32 has no TF32, which has no more mantissa than FP16, and the GPU takes
   * the layers that a DLA lacks.
   */
  public BuildSettings(Precision precision, int workspaceMb, int dlaCore) {
    this(
        precision == Precision.FP32
            ? Set.of(Allow.GPU_FALLBACK)
            : precision == Precision.INT8
                ? Set.of(Allow.GPU_FALLBACK, Allow.FP16, Allow.INT8)
                : Set.of(Allow.GPU_FALLBACK, Allow.FP16),
        workspaceMb,
        dlaCore,
        List.of());
  }

  List<String> words() {
    return Stream.concat(
            Stream.of(
                allowed.stream().map(Allow::name).collect(Collectors.joining(",")),
                workspaceMb,
                dlaCore),
            shapes.stream())
        .map(String::valueOf)
        .toList();
  }

  static BuildSettings ofWords(List<String> words) {
    return new BuildSettings(
        Stream.of(words.get(0).split(","))
            .filter(word -> !word.isEmpty())
            .map(Allow::valueOf)
            .collect(Collectors.toSet()),
        Integer.parseInt(words.get(1)),
        Integer.parseInt(words.get(2)),
        words.stream().skip(3).map(word -> InputShape.parse("a shape", word)).toList());
  }
}
