package dev.nadir.engine.select;

import dev.nadir.engine.Backend;
import dev.nadir.engine.CheckedPlan;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.message.Note;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Opens engines for one model. A back end or precision that was asked for by name is used or
 * refused, never swapped. One thread uses it.
 */
public sealed interface EngineFactory permits OnnxEngineFactory, PlanEngineFactory {
  /**
   * Chooses the device for a model. Options that cannot be met are refused now, as far as that is
   * known before an engine is opened.
   */
  static EngineFactory forModel(Model model, SegmentOptions options, ParityTiles parityTiles) {
    return model
        .tensorRtPlan()
        .<EngineFactory>map(plan -> new PlanEngineFactory(model, plan, options))
        .orElseGet(() -> new OnnxEngineFactory(model, options, parityTiles));
  }

  /** Loads ONNX Runtime ahead of its first use. */
  static void preloadRuntime() {
    CpuEngine.version();
  }

  /** The same options, but for the engine whose masks all others are judged by: FP32 on the CPU. */
  static SegmentOptions.Builder referenceOptions(SegmentOptions options) {
    return options.toBuilder()
        .backend(Backend.CPU)
        .precision(Precision.FP32)
        .device(null)
        .dlaCore(null);
  }

  /**
   * What the next engine will run on. This changes to the CPU if {@code auto} gives up on the GPU.
   */
  Device device();

  /** The image that the model takes. */
  InputSpec input();

  /** What both sides of an input must be multiples of. */
  int sizeMultiple();

  /** The shape and meaning of the model's output, for a tile of this size. */
  OutputSpec outputSpec(int width, int height);

  /** Opens an engine for tiles of this size. The caller closes it. */
  Engine open(int width, int height, Workload workload);

  /**
   * Whether the last engine's plan was checked only on a generated scene. The caller should then
   * open it again, with real imagery.
   */
  default boolean awaitsImagery() {
    return false;
  }

  /**
   * The same as {@link #open(int, int, Workload)}, with tiles in the model's format on which a plan
   * can be checked.
   */
  default Engine open(int width, int height, Workload workload, @Nullable ParityTiles imagery) {
    return open(width, height, workload);
  }

  /** Why {@code auto} chose as it did, and what else the user should know about the engine. */
  List<Note> notes();

  /** The plan that Nadir built and checked for the engine that was opened last, if it has one. */
  Optional<CheckedPlan> lastCheckedPlan();

  /**
   * The plan (the compiled network) that the last engine runs, whoever built it. Empty for an
   * engine that needs none.
   */
  Optional<byte[]> lastPlanBytes();
}
