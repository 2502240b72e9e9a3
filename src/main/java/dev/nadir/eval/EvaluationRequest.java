package dev.nadir.eval;

import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What to score, and by which rules.
 *
 * @param folder a dataset, or an ISPRS benchmark
 * @param model the model to run; with {@code predictions}, it only supplies the classes
 * @param predictions a folder of masks to score, in place of running the model
 * @param classFile the meanings of the labels, if not the dataset's or the model's own
 * @param background the class of every pixel that has no label, if any
 * @param paperNetwork the network whose paper's rules apply, if not the model's own
 * @param asPaper whether to run the model by that paper's {@link TestMethod}
 */
public record EvaluationRequest(
    Path folder,
    Model model,
    SegmentOptions options,
    @Nullable Path predictions,
    @Nullable Path classFile,
    @Nullable String background,
    @Nullable String paperNetwork,
    boolean asPaper) {
  /** The name of the network whose paper's rules apply, if one is known. */
  Optional<String> network() {
    return Optional.ofNullable(paperNetwork).or(() -> model.file().metadata().networkName());
  }
}
