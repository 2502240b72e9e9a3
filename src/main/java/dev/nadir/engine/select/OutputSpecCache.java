package dev.nadir.engine.select;

import dev.nadir.BadInputException;
import dev.nadir.engine.onnxruntime.OutputProbe;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.OutputGeometry;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntUnaryOperator;

/**
 * Remembers a model's output for each tile size, since finding it out takes a run of the model. One
 * thread uses it.
 */
final class OutputSpecCache {
  private static final int TRIAL_SIDE_PX = 256;
  private static final int MAX_TRIAL_MULTIPLE = 128;

  private record Key(String file, BatchShape batch) {}

  private final Model model;
  private final int threads;
  private final Map<Key, OutputSpec> known = new HashMap<>();

  OutputSpecCache(Model model, int threads) {
    this.model = model;
    this.threads = threads;
  }

  OutputSpec get(ModelFile variant, BatchShape batch) {
    return known.computeIfAbsent(
        new Key(variant.source(), batch),
        key -> OutputProbe.findOutputSpec(model, variant, batch, threads));
  }

  /**
   * The output of the model's own file; nothing if the model fails on such a batch, or gives no map
   * of it.
   */
  Optional<OutputSpec> find(BatchShape batch) {
    try {
      return Optional.of(get(model.file(), batch));
    } catch (BadInputException doesNotFit) {
      return Optional.empty();
    }
  }

  /**
   * What both sides of an input must be multiples of. A model that does not say is tried on small
   * sizes.
   */
  int sizeMultiple(InputSpec input) {
    int multiple = model.sizeMultiple();
    while (model.file().metadata().sizeMultiple().isEmpty()
        && multiple < MAX_TRIAL_MULTIPLE
        && !worksWith(input, multiple)) {
      multiple *= 2;
    }
    return multiple;
  }

  /**
   * Whether the output lines up with the input in the same way when the trial tile is this much
   * larger.
   */
  private boolean worksWith(InputSpec input, int extraPx) {
    Optional<OutputGeometry> usual = geometry(input, 0);
    return usual.isPresent()
        && geometry(input, extraPx)
            .filter(
                enlarged ->
                    enlarged.stride() == usual.get().stride()
                        && enlarged.marginPx() == usual.get().marginPx()
                        && enlarged.needsResize() == usual.get().needsResize())
            .isPresent();
  }

  private Optional<OutputGeometry> geometry(InputSpec input, int extraPx) {
    int trialPx = TRIAL_SIDE_PX / model.sizeMultiple() * model.sizeMultiple() + extraPx;
    IntUnaryOperator side = declared -> declared == InputSpec.ANY_SIZE ? trialPx : declared;
    return find(new BatchShape(
            Math.max(1, input.batchSize()),
            side.applyAsInt(input.width()),
            side.applyAsInt(input.height())))
        .map(OutputSpec::geometry);
  }
}
