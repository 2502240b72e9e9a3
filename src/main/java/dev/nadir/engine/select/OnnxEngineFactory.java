package dev.nadir.engine.select;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.engine.CheckedPlan;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.TestPattern;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.engine.tensorrt.PlanRejectedException;
import dev.nadir.engine.tensorrt.TensorRtEngine;
import dev.nadir.graph.rewrite.RewriteTarget;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.kernels.KernelChoice;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.options.SegmentOptions;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Opens an ONNX model on the best back end and in the best precision that the options allow. */
final class OnnxEngineFactory implements EngineFactory {
  private final Model model;
  private final SegmentOptions options;
  private final ModelVariants variants;
  private final OutputSpecCache outputSpecs;
  private final Set<Note> notes = new LinkedHashSet<>();
  private Device device;

  /** Null if the GPU was never chosen. */
  private final @Nullable CheckedPlans plans;

  private @Nullable CheckedPlan lastPlan;

  /** Those of the notes that say which plans were passed over for the last engine. */
  private List<Note> rejectionNotes = List.of();

  /** Null until a trial run has found it. */
  private @Nullable InputSpec input;

  OnnxEngineFactory(Model model, SegmentOptions options, ParityTiles parityTiles) {
    this.model = model;
    this.options = options;
    device = Device.select(options);
    if (device instanceof CpuDevice cpu) {
      refuseOrExplainCpu(cpu);
    }
    variants = new ModelVariants(model, options.precision());
    outputSpecs = new OutputSpecCache(model, options.threads());
    plans =
        device instanceof GpuDevice gpu
            ? new CheckedPlans(gpu, options, inModelFormat(parityTiles))
            : null;
    variants.note().ifPresent(notes::add);
  }

  private ParityTiles inModelFormat(ParityTiles rgbTiles) {
    return (width, height) ->
        rgbTiles.create(width, height).stream()
            .map(rgb -> TestPattern.convert(rgb, model.pixelFormat(), model.normalisation()))
            .toList();
  }

  private void refuseOrExplainCpu(CpuDevice cpu) {
    if (PlanBackend.isNeededBy(options)) {
      Object demand = options.precision() == Precision.FP16 ? "fp16" : Setting.DLA_CORE;
      throw new BadInputException(Message.of(demand, " needs TensorRT, and ", cpu.whyNoGpu()));
    }
    if (cpu.gpuProblem() != null) {
      // The remedy follows a semicolon. It is left to doctor, as most such machines have no GPU.
      String cause = cpu.whyNoGpu().toString().replaceFirst(";.*", "");
      addNote("On the CPU, as " + cause + "; 'nadir doctor' has more.");
    }
  }

  private void addNote(Object... parts) {
    notes.add(Note.of(Note.Kind.ENGINE, parts));
  }

  @Override
  public Device device() {
    return device;
  }

  @Override
  public InputSpec input() {
    if (input == null) {
      Integer requestedPx = options.whole() ? null : options.tilePx();
      int sidePx =
          requestedPx != null
              ? requestedPx
              : model.file().metadata().tilePx().orElse(device.profile().tilePx());
      input = new InputTrial(model, outputSpecs).find(sidePx, requestedPx != null);
    }
    return input;
  }

  /** The fewest tiles of this size that the model takes in one run. */
  private BatchShape smallestBatch(int width, int height) {
    return new BatchShape(Math.max(1, input().batchSize()), width, height);
  }

  /** A graph may declare that it takes any batch, and still assume one tile. */
  private boolean takesAnyBatch(int width, int height) {
    return input().batchSize() == InputSpec.ANY_SIZE
        && outputSpecs.find(new BatchShape(2, width, height)).isPresent();
  }

  @Override
  public int sizeMultiple() {
    return outputSpecs.sizeMultiple(input());
  }

  @Override
  public OutputSpec outputSpec(int width, int height) {
    return outputSpecs.get(model.file(), smallestBatch(width, height));
  }

  @Override
  public List<Note> notes() {
    return List.copyOf(notes);
  }

  @Override
  public Optional<CheckedPlan> lastCheckedPlan() {
    return Optional.ofNullable(lastPlan);
  }

  @Override
  public Optional<byte[]> lastPlanBytes() {
    return lastCheckedPlan().map(CheckedPlan::bytes);
  }

  @Override
  public boolean awaitsImagery() {
    return plans != null && plans.awaitImagery();
  }

  @Override
  public Engine open(int width, int height, Workload workload) {
    return open(width, height, workload, /* imagery= */ null);
  }

  @Override
  public Engine open(int width, int height, Workload workload, @Nullable ParityTiles imagery) {
    requireSupportedSize(width, height);
    if (device instanceof GpuDevice gpu) {
      try {
        return openOnGpu(gpu, width, height, workload, imagery);
      } catch (NadirException e) {
        if (PlanBackend.isNeededBy(options)
            || e instanceof BadInputException
            || Thread.currentThread().isInterrupted()) {
          throw e;
        }
        fallBackToCpu(e);
      }
    }
    List<Precision> preferred =
        profilePrecisions().stream().filter(listed -> listed != Precision.FP16).toList();
    Precision precision = variants.candidates(preferred).get(0);
    // Even a single mask is made from scores: Nadir's upsampling skips most pixels, so on a CPU it
    // is faster than upsampling in the ONNX graph.
    ModelFile variant = variants.fileFor(precision);
    PreparedModel prepared =
        PreparedModel.rewriteForCpu(
            model,
            variant,
            outputSpecs.get(variant, smallestBatch(width, height)),
            smallestBatch(width, height),
            KernelChoice.current().kernels());
    return new CpuEngine(prepared, precision, options.threads(), workload == Workload.MANY_TILES);
  }

  private void requireSupportedSize(int width, int height) {
    int maxSidePx = model.file().metadata().maxTilePx().orElse(Integer.MAX_VALUE);
    if ((long) width * height > (long) maxSidePx * maxSidePx) {
      throw new BadInputException(
          model.name(),
          Message.of(
              "takes at most " + maxSidePx + " x " + maxSidePx + " pixels at once, ",
              "not " + width + " x " + height + "; use a smaller ",
              Setting.TILE));
    }
  }

  private void fallBackToCpu(NadirException failure) {
    LoggerFactory.getLogger(OnnxEngineFactory.class).debug("TensorRT failed", failure);
    device = new CpuDevice(device.profile(), failure.message());
    lastPlan = null;
    requireNonNull(plans).forgetUnconfirmed();
    addNote("On the CPU, as ", failure);
    options.listener().accept(Note.of(Note.Kind.ENGINE, "going on with the CPU, as ", failure));
  }

  /**
   * Opens the first precision whose plan builds, and passes its check against the CPU. If none
   * does, they are tried again with one tile at a time: a graph may assume that, and it takes less
   * memory.
   */
  private Engine openOnGpu(
      GpuDevice gpu, int width, int height, Workload workload, @Nullable ParityTiles imagery) {
    Set<BatchShape> batches = new LinkedHashSet<>();
    if (workload == Workload.MANY_TILES && takesAnyBatch(width, height)) {
      batches.add(new BatchShape(gpu.profile().batch(), width, height));
    }
    batches.add(smallestBatch(width, height));
    boolean asMask = workload == Workload.SINGLE_TILE_MASK;
    requireNonNull(plans).forgetUnconfirmed();
    notes.removeIf(rejectionNotes::contains);

    // The first reason for each precision.
    Map<Precision, String> rejections = new LinkedHashMap<>();
    for (BatchShape batch : batches) {
      for (Precision precision : gpuPrecisions(gpu)) {
        CheckedPlans.Request request =
            new CheckedPlans.Request(
                prepare(precision, batch, RewriteTarget.TENSORRT, asMask),
                precision,
                gpu.settingsFor(workload),
                () -> openReference(precision, width, height, asMask));
        try {
          lastPlan = plans.readOrBuild(request, imagery);
        } catch (PlanRejectedException e) {
          rejections.putIfAbsent(precision, precision + " was rejected: " + e.getMessage());
          continue;
        }
        if (rejections.containsKey(precision)) {

          rejections.computeIfPresent(
              precision,
              (same, reason) -> "The GPU takes one tile at a time, as in batches " + reason);
        }
        rejectionNotes =
            rejections.values().stream().map(reason -> Note.of(Note.Kind.ENGINE, reason)).toList();
        notes.addAll(rejectionNotes);
        return load(gpu, request, lastPlan);
      }
    }
    throw new NadirException(
        model.name() + " cannot run on TensorRT: " + String.join("; ", rejections.values()));
  }

  private Engine load(GpuDevice gpu, CheckedPlans.Request request, CheckedPlan plan) {
    TensorRtEngine engine =
        TensorRtEngine.open(
            request.prepared(), plan.bytes(), request.precision(), request.settings());
    notes.addAll(gpu.notes());
    if (gpu.profile().cudaGraphs() && !engine.usesGraphs()) {
      addNote("The network could not be captured as a CUDA graph, and is enqueued layer by layer.");
    }
    return engine;
  }

  /** The CPU engine that a plan is compared with: INT8 for an INT8 plan, and otherwise FP32. */
  private Engine openReference(Precision planPrecision, int width, int height, boolean asMask) {
    Precision precision = planPrecision == Precision.INT8 ? Precision.INT8 : Precision.FP32;
    PreparedModel prepared =
        prepare(precision, smallestBatch(width, height), RewriteTarget.ONNX_RUNTIME, asMask);
    return new CpuEngine(prepared, precision, options.threads(), /* parallelTiles= */ false);
  }

  /** A deep-learning accelerator (DLA) has no FP32, and cannot run Nadir's kind of INT8 model. */
  private List<Precision> gpuPrecisions(GpuDevice gpu) {
    if (!gpu.usesDla()) {
      return variants.candidates(profilePrecisions());
    }
    List<Precision> precisions = variants.candidates(List.of(Precision.FP16));
    if (!precisions.equals(List.of(Precision.FP16))) {
      throw new BadInputException(
          "a DLA runs Nadir's models in fp16 only, not in " + precisions.get(0));
    }
    return precisions;
  }

  /** The device profile's precisions, in the order in which {@code auto} tries them. */
  private List<Precision> profilePrecisions() {
    return device.profile().precisions().stream()
        .map(name -> Precision.valueOf(name.toUpperCase(Locale.ROOT)))
        .toList();
  }

  private PreparedModel prepare(
      Precision precision, BatchShape batch, RewriteTarget target, boolean asMask) {
    ModelFile variant = variants.fileFor(precision);
    OutputSpec output = outputSpecs.get(variant, smallestBatch(batch.width(), batch.height()));
    return PreparedModel.rewrite(model, variant, output, batch, target, asMask);
  }
}
