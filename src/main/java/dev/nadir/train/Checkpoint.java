package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.files.Safetensors;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;

/**
 * Everything that a run needs to go on, stored as a safetensors file of flat float arrays.
 *
 * @param run the recipe, classes and data, as JSON: only the same run may resume
 * @param step the number of finished steps
 */
public record Checkpoint(String run, int step, Map<String, float[]> arrays) {
  private static final int FORMAT = 1;
  private static final String FORMAT_KEY = "nadir.checkpoint";

  /** Replaces {@code file} in one move, so that a kill leaves the old checkpoint or the new. */
  public void write(Path file) {
    new Safetensors(
            new TreeMap<>(
                Map.of(
                    FORMAT_KEY, String.valueOf(FORMAT), "run", run, "step", String.valueOf(step))),
            arrays)
        .write(file);
  }

  /** Reads a checkpoint. */
  public static Checkpoint read(Path file) {
    Supplier<BadInputException> damaged =
        () ->
            new BadInputException(
                file,
                "is damaged, or is not a Nadir checkpoint; delete it to train from the start");
    Safetensors stored = Safetensors.read(file).orElseThrow(damaged);
    ToIntFunction<String> number =
        key ->
            Optional.ofNullable(stored.metadata().get(key))
                .filter(text -> text.matches("\\d{1,9}"))
                .map(Integer::valueOf)
                .orElseThrow(damaged);
    int format = number.applyAsInt(FORMAT_KEY);
    if (format > FORMAT) {
      throw new BadInputException(
          file,
          "has checkpoint format "
              + format
              + ", and this Nadir reads up to "
              + FORMAT
              + "; upgrade Nadir");
    }
    return new Checkpoint(
        stored.metadata().getOrDefault("run", ""), number.applyAsInt("step"), stored.arrays());
  }
}
