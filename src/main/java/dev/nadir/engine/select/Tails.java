package dev.nadir.engine.select;

import dev.nadir.BadInputException;
import dev.nadir.engine.onnxruntime.Trial;
import dev.nadir.graph.Geometry;
import dev.nadir.graph.InputForm;
import dev.nadir.graph.Tail;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** What a model's output is at each tile size, found by trial once for each. One thread uses it. */
final class Tails {
  private static final int TRIAL_SIDE_PX = 256;
  private static final int MAX_TRIAL_MULTIPLE = 128;

  private final Model model;
  private final int threads;
  private final Map<List<Object>, Tail> known = new HashMap<>();

  Tails(Model model, int threads) {
    this.model = model;
    this.threads = threads;
  }

  Tail of(ModelFile form, int width, int height) {
    return known.computeIfAbsent(
        List.of(form.source(), width, height),
        key -> Trial.tail(model, form, width, height, threads));
  }

  /**
   * What both sides of an input must be multiples of. A model that does not say is tried on small
   * sizes.
   */
  int sizeMultiple() {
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
      Geometry usual = geometry(0);
      Geometry tried = geometry(step);
      return tried.stride() == usual.stride()
          && tried.marginPx() == usual.marginPx()
          && tried.uneven() == usual.uneven();
    } catch (BadInputException doesNotFit) {
      return false;
    }
  }

  private Geometry geometry(int step) {
    IntUnaryOperator side =
        declared -> declared == InputForm.OPEN ? TRIAL_SIDE_PX + step : declared;
    return of(
            model.file(),
            side.applyAsInt(model.input().width()),
            side.applyAsInt(model.input().height()))
        .geometry();
  }
}
