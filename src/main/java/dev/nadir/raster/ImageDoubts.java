package dev.nadir.raster;

import dev.nadir.classes.LandClass;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleType;
import dev.nadir.raster.block.BandLayout;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** The reasons, found in a file's own samples, why a map of it may be wrong. */
record ImageDoubts(Path file, StoredImage image, ReadOptions options) {
  /** A picture has far more levels than this, and a mask seldom does. */
  private static final int MAX_CLASS_LEVELS = 12;

  private static final int MAX_CLASS_ID = 63;

  /** A true alpha band is opaque at nearly all of the pixels where it is not clear. */
  private static final double MIN_OPAQUE_SHARE = 0.75;

  private static final double OPAQUE_SHARE_OF_HIGHEST = 0.97;

  /** These checks need few pixels, so they take fewer patches than a stretch does. */
  private static final int PATCHES_PER_SIDE = 3;

  /** {@code quickCopy} is the same image, or a reduced one that is already decoded. */
  List<Note> find(StoredImage quickCopy) {
    return Stream.of(damage(), notAPicture().or(() -> collar(quickCopy)), alphaThatIsData())
        .flatMap(Optional::stream)
        .toList();
  }

  static Note collarLeftOut(Path file) {
    return Note.about(
        file,
        Note.Kind.UNDECLARED_COLLAR,
        "has a black border, which was taken as empty and left out, as with ",
        Setting.NODATA.to("0"),
        ". If it is ground, add ",
        Setting.NODATA.to("none"),
        ".");
  }

  private Optional<Note> damage() {
    return noteIf(
        image.source().hasHiddenDamage(),
        Note.Kind.DAMAGED_IMAGE,
        "is damaged, so a part of the picture is missing or out of place, and the map is wrong"
            + " there. Copy the file again from where it came.");
  }

  private Optional<Note> collar(StoredImage quickCopy) {
    if (options.noData() != null
        || image.noDataMask() != null
        || !image.source().bands().palette().isEmpty()) {
      return Optional.empty();
    }
    return CollarCheck.find(quickCopy)
        .map(
            fill ->
                image.source().bands().type() == SampleType.FLOAT32
                    ? String.valueOf(fill.floatValue())
                    : fill.toString())
        .map(fill -> fill.replaceFirst("\\.0$", ""))
        .map(
            fill ->
                Note.about(
                    file,
                    Note.Kind.UNDECLARED_COLLAR,
                    "has a border of the value "
                        + fill
                        + ", which is mapped as ground and counts in the areas. If it is empty, add"
                        + " ",
                    Setting.NODATA.to(fill),
                    "."));
  }

  private Optional<Note> alphaThatIsData() {
    OptionalInt alpha = image.noDataFinder().alphaInUse();
    if (alpha.isEmpty() || image.noDataMask() != null) {
      return Optional.empty();
    }
    double[] levels = samplesOf(alpha.getAsInt());
    double opaque = OPAQUE_SHARE_OF_HIGHEST * Arrays.stream(levels).max().orElse(0);
    return noteIf(
        Arrays.stream(levels).filter(level -> level >= opaque).count()
            < MIN_OPAQUE_SHARE * levels.length,
        Note.Kind.ALPHA_IS_DATA,
        "its band "
            + (alpha.getAsInt() + 1)
            + " is tagged as alpha, but looks like data, such as infrared. Where it is 0, the map"
            + " has holes; ",
        Setting.NODATA.to("none"),
        " fills them.");
  }

  /** One band that is shown to a model of colour pictures. A user who chose it knows what it is. */
  private Optional<Note> notAPicture() {
    BandLayout bands = image.source().bands();
    if (bands.count() > 2 || options.channels() != 3 || !options.bands().isEmpty()) {
      return Optional.empty();
    }
    boolean mayBeHeights = bands.type() != SampleType.UINT8 && bands.type() != SampleType.UINT16;
    double[] levels =
        mayBeHeights ? new double[0] : Arrays.stream(samplesOf(0)).distinct().toArray();
    boolean mayBeClasses =
        levels.length > 0
            && levels.length <= MAX_CLASS_LEVELS
            && Arrays.stream(levels)
                .allMatch(level -> level <= MAX_CLASS_ID || level == LandClass.NO_DATA);
    return noteIf(
        mayBeHeights || mayBeClasses,
        Note.Kind.NOT_A_PICTURE,
        "is probably no picture, as it has one band of "
            + (mayBeHeights ? "measurements, such as heights" : "a few values, as a mask has"),
        ". The model needs colour imagery, so this map means little; give it the orthophoto.");
  }

  private double[] samplesOf(int band) {
    DoubleStream.Builder samples = DoubleStream.builder();
    image.visitPatches(PATCHES_PER_SIDE, pixel -> samples.add(pixel.applyAsDouble(band)));
    return samples.build().toArray();
  }

  private Optional<Note> noteIf(boolean applies, Note.Kind kind, Object... parts) {
    return applies ? Optional.of(Note.about(file, kind, parts)) : Optional.empty();
  }
}
