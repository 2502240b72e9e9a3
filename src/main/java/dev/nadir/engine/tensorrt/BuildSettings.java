package dev.nadir.engine.tensorrt;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.device.DeviceProfile;
import dev.nadir.engine.InputShape;
import dev.nadir.engine.Precision;
import dev.nadir.graph.rewrite.HalfPrecisionRewrite;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How a TensorRT plan is built.
 *
 * @param workspaceMb the most scratch memory that a layer may use. TensorRT's default is all the
 *     GPU's memory, which a Jetson shares with the system.
 * @param dlaCore the deep-learning accelerator (DLA) to build for, or {@link DeviceProfile#NO_DLA}
 * @param shapes the minimum, optimal and maximum shape of an input whose size may vary; otherwise
 *     empty
 */
public record BuildSettings(
    Set<Feature> allowed, int workspaceMb, int dlaCore, List<InputShape> shapes) {
  /**
   * What the builder may use. TF32 is NVIDIA's shortened FP32, and {@code GPU_FALLBACK} runs on the
   * GPU the layers that a DLA lacks.
   */
  public enum Feature {
    TF32,
    FP16,
    INT8,
    GPU_FALLBACK
  }

  /**
   * The settings for a model that Nadir has rewritten. TF32 is never allowed, because it is no more
   * precise than FP16.
   */
  public BuildSettings(Precision precision, int workspaceMb, int dlaCore) {
    this(featuresFor(precision), workspaceMb, dlaCore, List.of());
  }

  private static Set<Feature> featuresFor(Precision precision) {
    return switch (precision) {
      case FP32 -> Set.of(Feature.GPU_FALLBACK);
      case INT8 -> Set.of(Feature.GPU_FALLBACK, Feature.FP16, Feature.INT8);
      default -> Set.of(Feature.GPU_FALLBACK, Feature.FP16);
    };
  }

  /**
   * From TensorRT 11 on, each layer computes in the type that the graph gives it. Before, the
   * builder's flags chose.
   */
  static boolean typesComeFromGraph() {
    return NvidiaLibraries.builtForTensorRtMajor() > 10;
  }

  /** The graph that gives these settings their effect. An INT8 graph states its own types. */
  ModelProto applyTo(ModelProto onnx) {
    boolean needsHalfGraph =
        typesComeFromGraph() && allowed.contains(Feature.FP16) && !allowed.contains(Feature.INT8);
    return needsHalfGraph ? HalfPrecisionRewrite.apply(onnx) : onnx;
  }

  /** These settings as arguments for the child process, which {@link #fromArguments} reads. */
  List<String> toArguments() {
    List<String> arguments = new ArrayList<>();
    arguments.add(allowed.stream().map(Feature::name).collect(Collectors.joining(",")));
    arguments.add(String.valueOf(workspaceMb));
    arguments.add(String.valueOf(dlaCore));
    shapes.forEach(shape -> arguments.add(shape.toString()));
    return arguments;
  }

  static BuildSettings fromArguments(List<String> arguments) {
    Set<Feature> allowed =
        Stream.of(arguments.get(0).split(","))
            .filter(name -> !name.isEmpty())
            .map(Feature::valueOf)
            .collect(Collectors.toSet());
    List<InputShape> shapes =
        arguments.stream().skip(3).map(text -> InputShape.parse("a shape", text)).toList();
    return new BuildSettings(
        allowed, Integer.parseInt(arguments.get(1)), Integer.parseInt(arguments.get(2)), shapes);
  }
}
