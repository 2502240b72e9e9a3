package dev.nadir.raster;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Chooses one stretch for a set of images that have samples of over 8 bits. With a stretch of its
 * own for each, the same ground would look different to the model from one image to the next.
 */
public final class SharedStretch {
  /** Of a larger set, this many images are looked at, evenly spread. */
  private static final int MAX_IMAGES = 200;

  private SharedStretch() {}

  /** The options, with a range for each type of deep samples that they have none for. */
  public static ReadOptions over(List<Path> images, ReadOptions options) {
    if (options.range() != null || options.mode() != ReadOptions.Mode.COLORS) {
      return options;
    }
    Map<SampleType, SampleRange> found = new EnumMap<>(SampleType.class);
    Set<String> endingsOfBytes = new HashSet<>();
    int count = Math.min(MAX_IMAGES, images.size());
    for (int i = 0; i < count; i++) {
      Path file = images.get((int) ((long) i * images.size() / count));
      if (!endingsOfBytes.contains(InputFile.extension(file))) {
        addSamples(file, options, found, endingsOfBytes);
      }
    }
    found.replaceAll((type, usual) -> RangeChooser.choose(usual.min(), usual.max()));
    found.putAll(options.sharedRanges());
    return options.withSharedRanges(found);
  }

  private static void addSamples(
      Path file,
      ReadOptions options,
      Map<SampleType, SampleRange> found,
      Set<String> endingsOfBytes) {
    // With any range given, opening a file looks at none of its samples.
    ReadOptions quick =
        new ReadOptions(
            options.bands(),
            SampleRange.BYTE,
            options.mode(),
            options.channels(),
            options.bandNames(),
            options.noData(),
            Map.of(),
            options.allowsGdal());
    try {
      if (RasterFiles.isPlainlyBytes(file)) {
        return;
      }
      try (Raster image = Raster.open(file, quick)) {
        SampleType type = image.bandUse().storedType();
        if (type != SampleType.UINT8 && image.palette().isEmpty()) {
          image.usualSamples().ifPresent(usual -> found.merge(type, usual, SharedStretch::union));
        } else if (!Raster.isNativeFormat(file)) {
          // Converting a file through GDAL is slow, so others of its format are taken to be alike.
          endingsOfBytes.add(InputFile.extension(file));
        }
      }
    } catch (BadInputException unreadable) {
      // The job reports such a file when it comes to it.
    }
  }

  private static SampleRange union(SampleRange one, SampleRange other) {
    return new SampleRange(Math.min(one.min(), other.min()), Math.max(one.max(), other.max()));
  }

  /** The ranges that the options share among images. A range that the user gave replaces them. */
  public static List<SampleRange> ranges(ReadOptions options) {
    return options.range() == null ? List.copyOf(options.sharedRanges().values()) : List.of();
  }

  /** A note for each range that the options share. */
  public static List<Note> describe(ReadOptions options) {
    return ranges(options).stream()
        .map(
            range ->
                Note.of(
                    Note.Kind.SAMPLES,
                    "One stretch for all the images: samples go from the range "
                        + range.describe()
                        + " to 0,255 (",
                    Setting.RANGE,
                    " sets it)."))
        .toList();
  }
}
