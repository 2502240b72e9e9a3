package dev.nadir.engine.select;

import dev.nadir.BadInputException;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import dev.nadir.engine.tensorrt.BuildProcess;
import dev.nadir.files.SystemFiles;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.system.UserFolders;
import java.nio.file.Path;
import java.util.List;

/**
 * The back end that compiles models into plans, which is TensorRT. Commands that are about plans,
 * such as {@code build} and {@code doctor}, reach it through here.
 */
public final class PlanBackend {
  private PlanBackend() {}

  /** Whether the options name this back end, or a precision or accelerator that only it has. */
  public static boolean isNeededBy(SegmentOptions options) {
    return options.backend() == Backend.TENSORRT
        || options.precision() == Precision.FP16
        || options.dlaCore() != null;
  }

  /** Whether the options name another back end. */
  public static boolean isRuledOutBy(SegmentOptions options) {
    return options.backend() != Backend.AUTO && options.backend() != Backend.TENSORRT;
  }

  /**
   * The same options with this back end named, so that its failure is an error and the CPU does not
   * take over.
   */
  public static SegmentOptions require(SegmentOptions options) {
    return options.toBuilder().backend(Backend.TENSORRT).build();
  }

  /** The GPU, whatever back end the options name. It is refused if it does not work. */
  static GpuDevice device(SegmentOptions options) {
    return (GpuDevice) Device.select(require(options));
  }

  /** Refuses a model and options from which no plan can be built. */
  public static void requireBuildable(Model model, SegmentOptions options) {
    if (isRuledOutBy(options) || model.tensorRtPlan().isPresent()) {
      throw new BadInputException(
          "there is nothing to build: build turns an ONNX model into a plan for TensorRT");
    }
  }

  /**
   * Each precision in which a model could be built on a device, or just the requested precision.
   */
  public static List<Precision> buildablePrecisions(
      Model model, Precision requested, Device device) {
    if (requested != Precision.AUTO) {
      return List.of(requested);
    }
    if (model.file().isQuantized()) {
      return List.of(Precision.INT8);
    }
    if (device instanceof GpuDevice gpu && gpu.usesDla()) {
      return List.of(Precision.FP16);
    }
    return model.readInt8File().isPresent()
        ? List.of(Precision.FP32, Precision.FP16, Precision.INT8)
        : List.of(Precision.FP32, Precision.FP16);
  }

  /** How many plans the cache holds. */
  public static int countCachedPlans() {
    return SystemFiles.find(UserFolders.cache(), ".*\\." + CheckedPlans.PLAN_EXTENSION).size();
  }

  /** The logs that builds have left in the cache. */
  public static List<Path> buildLogs() {
    return SystemFiles.find(UserFolders.cache(), ".*\\." + CheckedPlans.LOG_EXTENSION);
  }

  /**
   * Does the work of a build's child process, and exits. A native image's {@code main} calls this.
   */
  public static void runBuildProcess(String[] arguments) {
    BuildProcess.runAsChild(arguments);
  }
}
