package dev.nadir.engine.select;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.BadInputException;
import dev.nadir.engine.InputShape;
import dev.nadir.engine.InputShapes;
import dev.nadir.engine.Precision;
import dev.nadir.engine.onnxruntime.TimedSession;
import dev.nadir.engine.tensorrt.BuildProcess;
import dev.nadir.engine.tensorrt.BuildSettings;
import dev.nadir.engine.tensorrt.BuildSettings.Feature;
import dev.nadir.engine.tensorrt.TimedPlan;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.graph.onnx.OnnxFile;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.options.SegmentOptions;
import dev.nadir.system.UserFolders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Prepares a file for timing exactly as it was written, as NVIDIA's trtexec does, with none of
 * Nadir's rewrites.
 */
public record RawModelBuilder(
    SegmentOptions options, RawBuildOptions buildOptions, InputShapes shapes) {
  /** Prepares a TensorRT plan that was built earlier. */
  public TimingTarget fromPlan(Path file) {
    byte[] plan = InputFile.bytes(file, OnnxFile.MAX_BYTES);
    Device device = PlanBackend.device(options);
    return new TimingTarget(
        file.toString(),
        /* trained= */ true,
        device,
        "as built",
        /* kernels= */ Optional.empty(),
        /* rewritten= */ false,
        Optional.of(plan),
        device.notes(),
        modes ->
            new TimedPlan(
                file.toString(), plan, device.profile().dlaCore(), shapes.chosen(), modes));
  }

  /** Prepares an ONNX file. On a GPU, this builds a plan from it. */
  public TimingTarget fromOnnx(Path file) {
    Device device = Device.select(options);
    List<Note> notes = new ArrayList<>(device.notes());
    ModelFile variant = chooseVariant(file, notes);
    ValueInfoProto input = onlyInput(file, variant);
    InputShape shape = shapeToRun(file, input, notes);
    String name = variant.source();
    boolean trained = Model.inMemory(name, variant.onnx()).isTrained();
    if (device instanceof CpuDevice) {
      return new TimingTarget(
          name,
          trained,
          device,
          variant.isQuantized() ? "int8" : "fp32",
          /* kernels= */ Optional.empty(),
          /* rewritten= */ false,
          Optional.empty(),
          notes,
          modes ->
              new TimedSession(
                  name, variant.onnx(), shape.sides(), options.threads(), modes.streams()));
    }
    Set<Feature> features = allowedFeatures(variant);
    int workspaceMb =
        Objects.requireNonNullElse(buildOptions.workspaceMb(), device.profile().workspaceMb());
    int dlaCore = device.profile().dlaCore();
    byte[] plan =
        build(
            variant.onnx(),
            new BuildSettings(features, workspaceMb, dlaCore, shapesToBuild(file, input, shape)));
    return new TimingTarget(
        name,
        trained,
        device,
        describePrecision(features),
        /* kernels= */ Optional.empty(),
        /* rewritten= */ false,
        Optional.of(plan),
        notes,
        modes -> new TimedPlan(name, plan, dlaCore, shape, modes));
  }

  private boolean allowsInt8() {
    return buildOptions.allowInt8() || options.precision() == Precision.INT8;
  }

  /**
   * For INT8, takes the model's quantized variant, whose Q/DQ (quantize and dequantize) nodes hold
   * real scales. trtexec would make scales up, and time a network that gives wrong masks.
   */
  private ModelFile chooseVariant(Path file, List<Note> notes) {
    ModelFile given = Model.load(file).file();
    if (!allowsInt8() || given.isQuantized()) {
      return given;
    }
    if (Files.exists(Model.int8PathOf(file))) {
      return Model.load(Model.int8PathOf(file)).file();
    }
    if (options.precision() == Precision.INT8) {
      throw new BadInputException(
          file, "has no Q/DQ nodes and no INT8 form beside it; make one with nadir quantize");
    }
    notes.add(Note.of(Note.Kind.ENGINE, "INT8 is left out, as the model has no Q/DQ form."));
    return given;
  }

  private static ValueInfoProto onlyInput(Path file, ModelFile variant) {
    List<ValueInfoProto> inputs = new OnnxGraph(variant.onnx()).inputs();
    if (inputs.size() != 1) {
      throw new BadInputException(
          file, "has " + inputs.size() + " inputs; Nadir times models of one");
    }
    return inputs.get(0);
  }

  private InputShape shapeToRun(Path file, ValueInfoProto input, List<Note> notes) {
    InputShape requested = shapes.toRun();
    if (requested != null) {
      return fitTo(input, requested, file);
    }
    long[] declared = Tensors.shape(input);
    if (Arrays.stream(declared).anyMatch(side -> side < 0)) {
      notes.add(
          Note.of(
              Note.Kind.MEASUREMENT,
              "The input's open sides are taken as 1; ",
              Setting.SHAPES,
              " sets them."));
    }
    return new InputShape(
        input.getName(), Arrays.stream(declared).map(side -> Math.max(1, side)).toArray());
  }

  /** The minimum, optimal and maximum shape for the builder; none if the input's shape is fixed. */
  private List<InputShape> shapesToBuild(Path file, ValueInfoProto input, InputShape toRun) {
    if (Arrays.stream(Tensors.shape(input)).allMatch(side -> side > 0)) {
      return List.of();
    }
    if (shapes.range().isEmpty()) {
      return List.of(toRun, toRun, toRun);
    }
    return shapes.range().stream().map(shape -> fitTo(input, shape, file)).toList();
  }

  /** Checks a shape against the input, and gives it the input's exact name. */
  private static InputShape fitTo(ValueInfoProto input, InputShape shape, Path file) {
    return new InputShape(
        input.getName(), shape.sidesFor(file.toString(), input.getName(), Tensors.shape(input)));
  }

  private Set<Feature> allowedFeatures(ModelFile variant) {
    Set<Feature> features = EnumSet.noneOf(Feature.class);
    if (buildOptions.allowTf32()) {
      features.add(Feature.TF32);
    }
    if (buildOptions.allowFp16() || options.precision() == Precision.FP16) {
      features.add(Feature.FP16);
    }
    if (allowsInt8() && variant.isQuantized()) {
      features.add(Feature.INT8);
    }
    if (buildOptions.allowGpuFallback()) {
      features.add(Feature.GPU_FALLBACK);
    }
    return features;
  }

  /** For example "fp32+tf32+fp16". */
  private static String describePrecision(Set<Feature> features) {
    StringBuilder text = new StringBuilder("fp32");
    for (Feature feature : features) {
      if (feature != Feature.GPU_FALLBACK) {
        text.append('+').append(feature.name().toLowerCase(Locale.ROOT));
      }
    }
    return text.toString();
  }

  private byte[] build(ModelProto onnx, BuildSettings settings) {
    Path timingCache = buildOptions.timingCache();
    byte[] timings = new byte[0];
    if (timingCache != null) { // Find out before the long build whether the file can be written.
      OutputFile.reserve(timingCache, /* overwrite= */ true).close();
      if (Files.exists(timingCache)) {
        timings = InputFile.bytes(timingCache, OnnxFile.MAX_BYTES);
      }
    }
    BuildProcess.Built built =
        BuildProcess.run(
            onnx,
            settings,
            timings,
            UserFolders.cache().resolve("bench." + CheckedPlans.LOG_EXTENSION),
            options.listener());
    if (timingCache != null) {
      OutputFile.write(timingCache, /* overwrite= */ true, built.timings());
    }
    return built.plan();
  }
}
