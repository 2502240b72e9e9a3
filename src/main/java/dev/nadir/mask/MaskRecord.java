package dev.nadir.mask;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.json.Json;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.message.Vocabulary;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * How a mask was made, as its file records it for later reports. This is a stored format: JSON,
 * under the name {@link #KEY} in a GeoTIFF's metadata or a PNG's text. It holds nothing that
 * differs between runs, so the same work gives the same bytes.
 *
 * @param model empty if it is not known
 * @param warning such as that the model is untrained; empty if there is none
 * @param change null unless the mask is a raster of changes
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record MaskRecord(
    int format,
    String model,
    String warning,
    @Nullable Double confidence,
    boolean calibrated,
    List<Remark> notes,
    @Nullable Change change) {
  public static final String KEY = "NADIR_RECORD";
  private static final int FORMAT = 1;

  /** The record of a mask that has none. */
  public static final MaskRecord UNKNOWN =
      of(new Legend(List.of(), false, ""), List.of(), Path.of(""));

  /** Whoever reads a mask later does so on the command line, or in a report. */
  private static final Vocabulary AS_FLAGS =
      new Vocabulary() {
        @Override
        public String name(Setting setting) {
          return "--" + setting.hyphenated();
        }

        @Override
        public String choice(Setting setting, String value) {
          return name(setting) + " " + value;
        }
      };

  /** One of the mask's notes. {@code doubt} is whether it says that the map may be wrong. */
  public record Remark(boolean doubt, String text) {}

  /**
   * The two images that were compared.
   *
   * @param before its path, from the folder of the raster of changes
   * @param shiftColumns how far the later image lay to the right, in the raster's pixels
   */
  public record Change(String before, String after, double shiftColumns, double shiftRows) {}

  /** Takes a stored record that lacks a field as one in which it is empty. */
  public MaskRecord {
    model = Objects.requireNonNullElse(model, "");
    warning = Objects.requireNonNullElse(warning, "");
    notes =
        notes == null
            ? List.of()
            : notes.stream().filter(note -> note != null && note.text != null).toList();
  }

  /**
   * The record of a mask of {@code image}. Notes on the engine are about the machine, and are left
   * out.
   */
  public static MaskRecord of(Legend legend, List<Note> notes, Path image) {
    List<Remark> remarks =
        notes.stream()
            .filter(note -> note.kind() != Note.Kind.ENGINE)
            .map(note -> new Remark(note.kind().isDoubt(), withoutPath(note, image).in(AS_FLAGS)))
            .toList();
    return new MaskRecord(
        FORMAT,
        legend.model(),
        legend.warning(),
        /* confidence= */ null,
        /* calibrated= */ false,
        remarks,
        /* change= */ null);
  }

  private static Message withoutPath(Note note, Path image) {
    return note.file()
        .map(
            file ->
                note.message()
                    .mapText(
                        text ->
                            text.equals(file + ": ")
                                ? (file.equals(image) ? "The image" : file.getFileName()) + ": "
                                : text))
        .orElse(note.message());
  }

  /** Reads the stored text. A damaged record, or one from a later release, is as good as none. */
  public static MaskRecord parse(String json) {
    return Json.tryRead(json, MaskRecord.class)
        .filter(read -> read.format == FORMAT)
        .orElse(UNKNOWN);
  }

  public MaskRecord withConfidence(OptionalDouble share, boolean isCalibrated) {
    return new MaskRecord(
        format,
        model,
        warning,
        share.isPresent() ? Math.rint(100 * share.getAsDouble()) / 100 : null,
        isCalibrated,
        notes,
        change);
  }

  public MaskRecord withChange(Change compared) {
    return new MaskRecord(format, model, warning, confidence, calibrated, notes, compared);
  }
}
