package dev.nadir.engine.tensorrt;

import dev.nadir.NadirException;
import dev.nadir.device.DeviceProfile;
import dev.nadir.engine.InputShape;
import dev.nadir.files.InputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.system.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.bytedeco.javacpp.BytePointer;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.tensorrt.global.nvinfer;
import org.bytedeco.tensorrt.global.nvinfer.BuilderFlag;
import org.bytedeco.tensorrt.global.nvonnxparser;
import org.bytedeco.tensorrt.nvinfer.Dims64;
import org.bytedeco.tensorrt.nvinfer.IBuilder;
import org.bytedeco.tensorrt.nvinfer.IBuilderConfig;
import org.bytedeco.tensorrt.nvinfer.IHostMemory;
import org.bytedeco.tensorrt.nvinfer.INetworkDefinition;
import org.bytedeco.tensorrt.nvinfer.IOptimizationProfile;
import org.bytedeco.tensorrt.nvinfer.ITimingCache;
import org.bytedeco.tensorrt.nvonnxparser.IParser;

/**
 * The child process of a {@link BuildProcess}, which compiles an ONNX graph into a TensorRT plan.
 * The two processes exchange files in one folder, under the names below.
 */
public final class PlanBuilder {
  static final String MODEL = "model.onnx";
  static final String TIMINGS = "timings";
  static final String PLAN = "plan";
  static final String ERROR = "error";
  static final String LOG = "log";

  /** TensorRT cannot build this graph with these settings. */
  static final int EXIT_REJECTED = 2;

  /** The build did not fail for its graph, but for the installation or the disk. */
  static final int EXIT_CANNOT_BUILD = 3;

  // TensorRT 11 has no such flags, so its bindings have no names for these two.
  private static final int FP16_FLAG = 0;
  private static final int INT8_FLAG = 1;

  private final Path folder;
  private final BuildSettings settings;

  private PlanBuilder(Path folder, BuildSettings settings) {
    this.folder = folder;
    this.settings = settings;
  }

  /** The first argument is the folder, and the rest are the {@link BuildSettings}. */
  public static void main(String[] arguments) throws IOException {
    ChildJvm.endWithParent();
    Path folder = Path.of(arguments[0]);
    int exitCode = 0;
    try {
      Gpu.open();
      new PlanBuilder(
              folder, BuildSettings.fromArguments(List.of(arguments).subList(1, arguments.length)))
          .build();
    } catch (NadirException e) {
      Files.writeString(folder.resolve(ERROR), String.valueOf(e.getMessage()));
      exitCode = e instanceof PlanRejectedException ? EXIT_REJECTED : EXIT_CANNOT_BUILD;
    } catch (IOException e) {
      new BuilderLog(folder.resolve(LOG))
          .append("Its files cannot be written: " + InputFile.reason(e));
      exitCode = EXIT_CANNOT_BUILD;
    }
    System.exit(exitCode);
  }

  private void build() throws IOException {
    TensorRtLog log = TensorRtLog.get();
    log.listen(new BuilderLog(folder.resolve(LOG))::append);
    try (NativeScope scope = new NativeScope()) {
      // Pass the installed library's version: the bindings were made for a later TensorRT than
      // JetPack 6 has.
      IBuilder builder =
          scope.ownRuntimeOrBuilder(
              () -> nvinfer.createInferBuilder_INTERNAL(log, nvinfer.getInferLibVersion()),
              IBuilder::new,
              "starting its builder");
      INetworkDefinition network = scope.own(builder.createNetworkV2(0), "making a network");
      IParser parser = scope.own(nvonnxparser.createParser(network, log), "making a parser");
      byte[] onnx = Files.readAllBytes(folder.resolve(MODEL));
      if (!parser.parse(copy(onnx, scope), onnx.length)) {
        String errors =
            IntStream.range(0, parser.getNbErrors())
                .limit(2)
                .mapToObj(i -> parser.getError(i).desc())
                .collect(Collectors.joining("; "));
        throw new PlanRejectedException(
            "TensorRT cannot parse the model: "
                + (errors.isEmpty() ? log.takeErrors() : errors).replaceAll("\\s+", " "));
      }
      IBuilderConfig config = scope.own(builder.createBuilderConfig(), "configuring the build");
      configure(builder, config);
      ITimingCache timings = attachTimings(config, scope);
      IHostMemory built = builder.buildSerializedNetwork(network, config);
      if (built == null) {
        throw new PlanRejectedException(
            String.valueOf(TensorRtLog.failure("building the plan").getMessage()));
      }
      byte[] plan = bytes(scope.own(built, "building the plan"));
      Files.write(
          folder.resolve(TIMINGS), bytes(scope.own(timings.serialize(), "saving its timings")));
      Files.write(folder.resolve(PLAN), plan);
    }
  }

  private void configure(IBuilder builder, IBuilderConfig config) {
    config.setMemoryPoolLimit(
        nvinfer.MemoryPoolType.kWORKSPACE, (long) settings.workspaceMb() << 20);
    if (!settings.allowed().contains(BuildSettings.Feature.TF32)) {
      config.clearFlag(BuilderFlag.kTF32);
    }
    if (!BuildSettings.typesComeFromGraph()) {
      if (settings.allowed().contains(BuildSettings.Feature.FP16)) {
        config.setFlag(FP16_FLAG);
      }
      if (settings.allowed().contains(BuildSettings.Feature.INT8)) {
        config.setFlag(INT8_FLAG);
      }
    }
    if (Gpu.sharesMemory()) {
      limitToFreeMemory(config);
    }
    if (!settings.shapes().isEmpty()) {
      addProfile(builder, config);
    }
    if (settings.dlaCore() != DeviceProfile.NO_DLA) {
      if (settings.dlaCore() >= builder.getNbDLACores()) {
        throw new NadirException(
            "DLA core "
                + settings.dlaCore()
                + " was asked for, and TensorRT finds "
                + builder.getNbDLACores()
                + " on this device (TensorRT 10.8 to 11.3 has no DLA support)");
      }
      config.setDefaultDeviceType(nvinfer.DeviceType.kDLA);
      config.setDLACore(settings.dlaCore());
      if (settings.allowed().contains(BuildSettings.Feature.GPU_FALLBACK)) {
        config.setFlag(BuilderFlag.kGPU_FALLBACK);
      }
    }
  }

  /**
   * On a Jetson the workspace does not bound the builder: it may take three quarters of all memory,
   * whatever other programs hold.
   */
  private static void limitToFreeMemory(IBuilderConfig config) {
    long usualBytes = config.getMemoryPoolLimit(nvinfer.MemoryPoolType.kTACTIC_DRAM);
    SystemFiles.text(Path.of("/proc/meminfo"))
        .flatMap(
            text ->
                Pattern.compile("MemAvailable:\\s*(\\d+) kB").matcher(text).results().findFirst())
        .map(found -> Long.parseLong(found.group(1)) << 10)
        .filter(freeBytes -> freeBytes < usualBytes)
        // Several of TensorRT's pools take only a power of two.
        .ifPresent(
            freeBytes ->
                config.setMemoryPoolLimit(
                    nvinfer.MemoryPoolType.kTACTIC_DRAM, Long.highestOneBit(freeBytes)));
  }

  /**
   * Tells TensorRT the range of input shapes. The builder frees the optimization profile itself.
   */
  private void addProfile(IBuilder builder, IBuilderConfig config) {
    IOptimizationProfile profile = builder.createOptimizationProfile();
    Iterator<InputShape> shapes = settings.shapes().iterator();
    for (nvinfer.OptProfileSelector selector :
        List.of(
            nvinfer.OptProfileSelector.kMIN,
            nvinfer.OptProfileSelector.kOPT,
            nvinfer.OptProfileSelector.kMAX)) {
      InputShape shape = shapes.next();
      try (Dims64 dims = Plan.dims(shape.sides())) {
        if (!profile.setDimensions(shape.name(), selector, dims)) {
          throw TensorRtLog.failure("setting the shape " + shape);
        }
      }
    }
    if (config.addOptimizationProfile(profile) < 0) {
      throw TensorRtLog.failure("adding the range of shapes");
    }
  }

  /**
   * Gives the builder the saved timing cache. If TensorRT refuses it, for example because it is
   * from another GPU, an empty one is used.
   */
  private ITimingCache attachTimings(IBuilderConfig config, NativeScope scope) throws IOException {
    byte[] saved = Files.readAllBytes(folder.resolve(TIMINGS));
    ITimingCache restored =
        saved.length == 0 ? null : config.createTimingCache(copy(saved, scope), saved.length);
    if (restored != null
        && config.setTimingCache(
            scope.own(restored, "reading its timings"), /* ignoreMismatch= */ false)) {
      return restored;
    }
    TensorRtLog.get().takeErrors();
    ITimingCache empty =
        scope.own(config.createTimingCache(new Pointer(), 0), "making a timing cache");
    if (!config.setTimingCache(empty, /* ignoreMismatch= */ false)) {
      throw TensorRtLog.failure("attaching a timing cache");
    }
    return empty;
  }

  private static BytePointer copy(byte[] bytes, NativeScope scope) {
    BytePointer copy = new BytePointer(bytes);
    scope.onClose(copy::close);
    return copy;
  }

  private static byte[] bytes(IHostMemory memory) {
    byte[] bytes = new byte[Math.toIntExact(memory.size())];
    new BytePointer(memory.data()).get(bytes);
    return bytes;
  }
}
