package dev.nadir.train;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.files.Json;
import dev.nadir.files.OutputFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Everything that a run needs to go on, stored as a safetensors file of flat float arrays.
 *
 * @param run the recipe, classes and data, as JSON: only the same run may resume
 * @param step the number of finished steps
 */
public record Checkpoint(String run, int step, Map<String, float[]> arrays) {
  private static final int FORMAT = 1;
  private static final String METADATA = "__metadata__";

  /** Replaces {@code file} in one move, so that a kill leaves the old checkpoint or the new. */
  public void write(Path file) {
    Map<String, Object> header =
        Json.object(
            METADATA,
            Json.object(
                "nadir.checkpoint",
                String.valueOf(FORMAT),
                "run",
                run,
                "step",
                String.valueOf(step)));
    ByteBuffer data =
        ByteBuffer.allocate(
                arrays.values().stream().mapToInt(values -> values.length * Float.BYTES).sum())
            .order(ByteOrder.LITTLE_ENDIAN);
    arrays.forEach(
        (name, values) -> {
          int start = data.position();
          data.asFloatBuffer().put(values);
          data.position(start + values.length * Float.BYTES);
          header.put(
              name,
              Json.object(
                  "dtype",
                  "F32",
                  "shape",
                  List.of(values.length),
                  "data_offsets",
                  List.of(start, data.position())));
        });
    byte[] text = Json.write(header).getBytes(StandardCharsets.UTF_8);
    try (OutputFile output = OutputFile.reserve(file, true)) {
      output.append(
          ByteBuffer.allocate(Long.BYTES + text.length)
              .order(ByteOrder.LITTLE_ENDIAN)
              .putLong(text.length)
              .put(text)
              .flip());
      output.append(data.flip());
      output.commit();
    }
  }

  /** Reads a checkpoint. */
  public static Checkpoint read(Path file) {
    ByteBuffer bytes =
        ByteBuffer.wrap(InputFile.bytes(file, Integer.MAX_VALUE - 8))
            .order(ByteOrder.LITTLE_ENDIAN);
    try {
      int headerBytes = Math.toIntExact(bytes.getLong());
      Map<?, ?> header =
          (Map<?, ?>)
              Json.parse(new String(bytes.array(), Long.BYTES, headerBytes, StandardCharsets.UTF_8))
                  .orElseThrow();
      Map<?, ?> metadata = (Map<?, ?>) field(header, METADATA);
      int format = Integer.parseInt((String) field(metadata, "nadir.checkpoint"));
      if (format > FORMAT) {
        throw new BadInputException(
            file,
            "has checkpoint format "
                + format
                + ", and this Nadir reads up to "
                + FORMAT
                + "; upgrade Nadir");
      }
      Map<String, float[]> arrays = new LinkedHashMap<>();
      header.forEach(
          (name, entry) -> {
            if (!name.equals(METADATA)) {
              List<?> offsets = (List<?>) field((Map<?, ?>) entry, "data_offsets");
              int start = (Integer) offsets.get(0);
              FloatBuffer stored =
                  bytes
                      .slice(Long.BYTES + headerBytes + start, (Integer) offsets.get(1) - start)
                      .order(ByteOrder.LITTLE_ENDIAN)
                      .asFloatBuffer();
              float[] values = new float[stored.remaining()];
              stored.get(values);
              arrays.put((String) name, values);
            }
          });
      return new Checkpoint(
          (String) field(metadata, "run"),
          Integer.parseInt((String) field(metadata, "step")),
          arrays);
    } catch (BadInputException e) {
      throw e;
    } catch (RuntimeException e) {
      throw new BadInputException(
          file, "is damaged, or is not a Nadir checkpoint; delete it to train from the start", e);
    }
  }

  private static Object field(Map<?, ?> object, String key) {
    return requireNonNull(object.get(key), key);
  }
}
