package dev.nadir.message;

import dev.nadir.annotation.Internal;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Something that the user should know, though the work goes on: a choice that Nadir made, or a
 * doubt that the map is right. Immutable.
 */
public final class Note implements Message.Source {
  /** What a note is about. Later releases may add kinds. */
  public enum Kind {
    /** The image does not say how large its pixels are, so it was not resampled. */
    UNKNOWN_PIXEL_SIZE(true),
    /** The image's pixels are much larger than the model is used to. */
    COARSE_PIXELS(true),
    /** A drone photo could not be placed on the map. */
    UNPLACED_PHOTO(true),
    /** An editor saved the photo again, and may have turned it. */
    EDITED_PHOTO(true),
    /** The camera did not look straight down. */
    OBLIQUE_VIEW(true),
    /** Much of the image is black, white or one flat colour. */
    BLANK(true),
    /** Much of the image is noise. */
    NOISE(true),
    /** The model is unsure of much of the image. */
    UNSURE(true),

    /** The file is damaged, and was decoded as far as possible. */
    DAMAGED_IMAGE(true),

    /** The image has an empty border that it does not declare as no-data. */
    UNDECLARED_COLLAR(true),

    /** A band that is tagged as alpha seems to hold data, such as infrared. */
    ALPHA_IS_DATA(true),

    /** The image seems to hold heights or class ids. */
    NOT_A_PICTURE(true),

    /**
     * Longitudes and latitudes may be over a metre off, as the shift from the image's datum is
     * rough.
     */
    ROUGH_DATUM(true),

    /** The area of interest does not touch the image. */
    OUTSIDE_AREA(true),

    /** Two images could not be brought into line, so some changes between them may be false. */
    UNALIGNED(true),

    /** What a report's areas do or do not cover, or how two images were compared. */
    REPORT(false),

    /** Which of the image's bands were read, or how their samples were stretched. */
    SAMPLES(false),

    /** The image was resampled for the model. */
    RESAMPLED(false),
    /** The image was placed by its camera's position, and not by a georeference. */
    PLACED_BY_CAMERA(false),
    /** An output cannot give the image's coordinate system exactly. */
    COORDINATE_SYSTEM(false),
    /** The model is untrained, or Nadir had to choose how to use it. */
    MODEL(false),
    /** Why this back end or precision runs, or what it cannot do. */
    ENGINE(false),
    /** Something slow has begun or ended, such as building a TensorRT plan. */
    PROGRESS(false),
    /** A camera, stream or folder of photos has a problem. */
    SOURCE(false),
    /** The aircraft's position or the camera's angles are missing or damaged. */
    TELEMETRY(false),
    /** An output, a cache or the disk under it has a problem. */
    OUTPUT(false),
    /** What a timing does or does not cover. */
    MEASUREMENT(false),
    /** How labels were read, or why a score on them may mislead. */
    LABELS(false),

    /** Something about a dataset or a run of training. */
    TRAINING(false);

    private final boolean doubt;

    Kind(boolean doubt) {
      this.doubt = doubt;
    }

    /** Whether a note of this kind says that the map may be wrong. */
    public boolean isDoubt() {
      return doubt;
    }

    /** Whether it comes and goes with what the camera sees, and not with how it is set up. */
    @Internal
    public boolean dependsOnScene() {
      return this == BLANK || this == NOISE || this == UNSURE;
    }

    /** Its name in JSON, such as {@code unknown-pixel-size}. */
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  private final Kind kind;
  private final @Nullable Path file;
  private final Message message;

  private Note(Kind kind, @Nullable Path file, Message message) {
    this.kind = kind;
    this.file = file;
    this.message = message;
  }

  /** A note about no file in particular. The parts are those of {@link Message#of}. */
  @Internal
  public static Note of(Kind kind, @Nullable Object... parts) {
    return new Note(kind, null, Message.of(parts));
  }

  /** A note whose text begins with the name of the file that it is about. */
  @Internal
  public static Note about(Path file, Kind kind, @Nullable Object... parts) {
    // A stream's frame has its address as its path, and a path keeps only one of the two slashes.
    String name = file.toString().replaceFirst("^([a-z]{3,5}):/(?!/)", "$1://");
    return new Note(kind, file, Message.of(name + ": ", Message.of(parts)));
  }

  /** What it is about. */
  public Kind kind() {
    return kind;
  }

  /** The file that it is about, if there is one. */
  public Optional<Path> file() {
    return Optional.ofNullable(file);
  }

  /** The whole note: the file, the cause and the remedy. */
  public String text() {
    return message.toString();
  }

  @Internal
  @Override
  public Message message() {
    return message;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Note note && kind == note.kind && message.equals(note.message);
  }

  @Override
  public int hashCode() {
    return Objects.hash(kind, message);
  }

  @Override
  public String toString() {
    return text();
  }
}
