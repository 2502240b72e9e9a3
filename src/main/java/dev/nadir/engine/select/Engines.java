package dev.nadir.engine.select;

import dev.nadir.BadInputException;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.Program;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.engine.onnxruntime.Trial;
import dev.nadir.graph.BatchShape;
import dev.nadir.graph.Geometry;
import dev.nadir.graph.InputForm;
import dev.nadir.graph.Tail;
import dev.nadir.graph.Target;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Opens engines for one model. A back end or precision that was asked for by name is used or
 * refused, never swapped. One thread uses it.
 */
public final class Engines {
  private static final int DEFAULT_TILE_PX = 512;
  private static final int TRIAL_SIDE_PX = 256;
  private static final int MAX_TRIAL_MULTIPLE = 128;

  private final Model model;
  private final EngineOptions options;
  private final Forms forms;
  private final Set<String> notes = new LinkedHashSet<>();
  private final Map<List<Object>, Tail> tails = new HashMap<>();

  /** Checks that the options can be met, as far as is known before an engine is opened. */
  public Engines(Model model, EngineOptions options) {
    this.model = model;
    this.options = options;
    if (options.backend() == Backend.TENSORRT) {
      throw new BadInputException(
          "this version of Nadir has no TensorRT back end; use --backend cpu");
    }
    if (options.precision() == Precision.FP16) {
      throw new BadInputException("the CPU back end has no fp16; use --precision fp32 or int8");
    }
    this.forms = new Forms(model, options.precision());
    forms.note().ifPresent(notes::add);
  }

  /** The side of a tile where neither the model nor the user gives one. */
  public int defaultTilePx() {
    return DEFAULT_TILE_PX;
  }

  /** Why {@code auto} chose as it did, where the user might expect otherwise. */
  public List<String> notes() {
    return List.copyOf(notes);
  }

  /** Where the model's own work ends, on a tile of this size. */
  public Tail tail(int width, int height) {
    return tail(model.file(), width, height);
  }

  private Tail tail(ModelFile form, int width, int height) {
    return tails.computeIfAbsent(
        List.of(form.source(), width, height),
        key -> Trial.tail(model, form, width, height, options.threads()));
  }

  /**
   * What both sides of an input must be multiples of. A model that does not say is tried on small
   * sizes.
   */
  public int sizeMultiple() {
    return model
        .file()
        .metadata()
        .sizeMultiple()
        .orElseGet(
            () ->
                IntStream.iterate(1, step -> step < MAX_TRIAL_MULTIPLE, step -> 2 * step)
                    .filter(this::worksWith)
                    .findFirst()
                    .orElse(MAX_TRIAL_MULTIPLE));
  }

  private boolean worksWith(int step) {
    try {
      Geometry usual =
          tail(side(model.input().width(), 0), side(model.input().height(), 0)).geometry();
      Geometry tried =
          tail(side(model.input().width(), step), side(model.input().height(), step)).geometry();
      return tried.stride() == usual.stride()
          && tried.marginPx() == usual.marginPx()
          && tried.uneven() == usual.uneven();
    } catch (BadInputException doesNotFit) {
      return false;
    }
  }

  private static int side(int declared, int step) {
    return declared == InputForm.OPEN ? TRIAL_SIDE_PX + step : declared;
  }

  /** Opens an engine for tiles of this size. The caller closes it. */
  public Engine open(int width, int height, Workload workload) {
    Precision precision = forms.candidates(List.of(Precision.INT8, Precision.FP32)).get(0);
    ModelFile form = forms.of(precision);
    // Nadir's own upsample skips most pixels, and so beats the graph's on a CPU even for a single
    // mask.
    Program program =
        Program.of(
            model,
            form,
            tail(form, width, height),
            new BatchShape(1, width, height),
            Target.ONNX_RUNTIME,
            false);
    return new CpuEngine(program, precision, options.threads(), workload == Workload.TILES);
  }
}
