package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.files.Safetensors;
import dev.nadir.json.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Everything that a stopped run needs to resume, stored as a safetensors file of flat float arrays.
 *
 * @param provenanceJson the run's {@link Provenance}: only the same run may resume
 * @param step the number of finished steps
 * @param arrays the state of the {@link Learner} and the {@link LearningCurves}, by name
 */
public record Checkpoint(String provenanceJson, int step, Map<String, float[]> arrays) {
  private static final int FORMAT = 1;
  private static final String FORMAT_KEY = "nadir.checkpoint";
  private static final String PROVENANCE_KEY = "run";
  private static final String STEP_KEY = "step";

  /**
   * The hashes of earlier releases' bundled models. After an upgrade, the name {@code dsanet32}
   * stands for other weights, but a run that began with the earlier ones must still resume.
   */
  private static final Set<String> EARLIER_BUNDLED_MODELS =
      Set.of(
          "15eebd1b6438a0ee04995553720549de93e91f370c8e1aa058f9406eb8d59789",
          "2d2690319ca9f20a324be536e9a53826711ffe60c3dcbc8ff8108148385200ee");

  /** Where a run that writes {@code model} keeps its checkpoint. */
  public static Path fileFor(Path model) {
    return model.resolveSibling(model.getFileName() + ".checkpoint");
  }

  /** Whether an unfinished run for {@code model} has a checkpoint, and uses the AdamW optimiser. */
  public static boolean existsWithAdamW(Path model) {
    Path file = fileFor(model);
    return Files.exists(file) && read(file).recordedText("optimizer").equals(Optional.of("adamw"));
  }

  /**
   * Whether an unfinished run for {@code model} gives each image of deep samples a stretch of its
   * own, as Nadir 0.1.0 did.
   */
  public static boolean existsWithoutSharedStretch(Path model) {
    return existsWithout(model, "stretch");
  }

  /**
   * Whether an unfinished run for {@code model} learns from RGB bytes, as all did in Nadir 0.1.0.
   */
  public static boolean existsWithRgb(Path model) {
    return existsWithout(model, "samples");
  }

  private static boolean existsWithout(Path model, String key) {
    Path file = fileFor(model);
    return Files.exists(file) && read(file).recordedText(key).isEmpty();
  }

  /** Whether this is from the run that {@code provenance} describes. */
  boolean isFrom(Provenance provenance) {
    Provenance expected = provenance;
    Optional<String> earlierStart = fromSha256().filter(EARLIER_BUNDLED_MODELS::contains);
    if (earlierStart.isPresent()) {
      expected = expected.withFromSha256(earlierStart.get());
    }
    Optional<String> earlierTeacher =
        recordedText("teacherSha256").filter(EARLIER_BUNDLED_MODELS::contains);
    if (earlierTeacher.isPresent()) {
      expected = expected.withTeacherSha256(earlierTeacher.get());
    }
    return provenanceJson.equals(Json.write(expected));
  }

  /** The hash of the model that its run started from, if it started from one. */
  Optional<String> fromSha256() {
    return recordedText("fromSha256");
  }

  /** The text is read as a tree, as any release may have written it. */
  private Optional<String> recordedText(String key) {
    return Json.tree(provenanceJson).map(recorded -> recorded.path(key).textValue());
  }

  /** Replaces {@code file} in one move, so that a kill leaves the old checkpoint or the new. */
  public void write(Path file) {
    Map<String, String> metadata = new TreeMap<>();
    metadata.put(FORMAT_KEY, String.valueOf(FORMAT));
    metadata.put(PROVENANCE_KEY, provenanceJson);
    metadata.put(STEP_KEY, String.valueOf(step));
    new Safetensors(metadata, arrays).write(file);
  }

  /** Reads a checkpoint, and refuses one that is damaged or of a later format. */
  public static Checkpoint read(Path file) {
    Safetensors stored = Safetensors.read(file).orElseThrow(() -> damaged(file));
    int format = readNumber(file, stored, FORMAT_KEY);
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
        stored.metadata().getOrDefault(PROVENANCE_KEY, ""),
        readNumber(file, stored, STEP_KEY),
        stored.arrays());
  }

  private static int readNumber(Path file, Safetensors stored, String key) {
    String text = stored.metadata().getOrDefault(key, "");
    if (!text.matches("\\d{1,9}")) {
      throw damaged(file);
    }
    return Integer.parseInt(text);
  }

  private static BadInputException damaged(Path file) {
    return new BadInputException(
        file, "is damaged, or is not a Nadir checkpoint; delete it to train from the start");
  }
}
