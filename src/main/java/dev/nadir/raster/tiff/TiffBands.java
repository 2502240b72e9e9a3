package dev.nadir.raster.tiff;

import dev.nadir.BadInputException;
import dev.nadir.pixels.SampleType;
import dev.nadir.raster.block.BandChoice;
import dev.nadir.raster.block.BandLayout;
import dev.nadir.raster.block.RasterLimits;
import dev.nadir.raster.block.UnsupportedFormatException;
import dev.nadir.raster.gdal.GeoSidecars;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out what a TIFF's bands mean, from its own tags and from the tags that GDAL adds. */
final class TiffBands {
  // GDAL's metadata tag is XML, but only programs write it, in one fixed form. Many GeoTIFFs have
  // these items, and loading an XML parser for them would slow a command's start.
  private static final Pattern COLOR_ITEM =
      Pattern.compile(
          "<Item name=\"COLORINTERP\" sample=\"(\\d{1,3})\"[^>]{0,40}>(\\w{1,20})</Item>");
  private static final Pattern NO_DATA_ITEM =
      Pattern.compile("<Item name=\"NODATA_VALUES\">([^<]{1,4000})</Item>");

  private static final Pattern DESCRIPTION_ITEM =
      Pattern.compile(
          "<Item name=\"DESCRIPTION\" sample=\"(\\d{1,3})\"[^>]{0,40}>([^<]{1,200})</Item>");

  private TiffBands() {}

  static BandLayout read(TiffFile file, TiffDirectory image) {
    int count = image.integer(TiffTags.SAMPLES_PER_PIXEL, 1);
    if (count < 1 || count > RasterLimits.MAX_BANDS) {
      throw new BadInputException(
          file.path(), "claims " + count + " bands; the limit is 1 to " + RasterLimits.MAX_BANDS);
    }
    int bits = image.integer(TiffTags.BITS_PER_SAMPLE, 1);
    if (Arrays.stream(image.integers(TiffTags.BITS_PER_SAMPLE)).anyMatch(other -> other != bits)) {
      throw new UnsupportedFormatException("bands of different depths");
    }
    SampleType type =
        sampleType(bits, image.integer(TiffTags.SAMPLE_FORMAT, TiffTags.FORMAT_UNSIGNED));
    // Only the main image has GDAL's tags. They also apply to its overviews, but not to its
    // no-data mask.
    boolean isNoDataMask =
        (image.integer(TiffTags.SUBFILE_TYPE, 0) & TiffTags.SUBFILE_NO_DATA_MASK) != 0;
    TiffDirectory taggedImage = isNoDataMask ? image : file.main();
    String metadata = taggedImage.text(TiffTags.GDAL_METADATA);
    Map<String, Integer> bandByColor = new HashMap<>();
    COLOR_ITEM
        .matcher(metadata)
        .results()
        .filter(item -> Integer.parseInt(item.group(1)) < count)
        .forEach(item -> bandByColor.putIfAbsent(item.group(2), Integer.parseInt(item.group(1))));

    int photometric = image.integer(TiffTags.PHOTOMETRIC, TiffTags.BLACK_IS_ZERO);
    List<Integer> palette =
        photometric == TiffTags.PALETTE && type.bytes <= 2 ? palette(image) : List.of();
    List<String> names = isNoDataMask ? List.of() : descriptions(file, metadata, count);
    BandLayout layout =
        new BandLayout(
            count,
            type,
            bits,
            BandLayout.standard(palette.isEmpty() ? count : 1, type, bits).colorBands(),
            alphaBand(image, count, bandByColor, names),
            List.of(),
            palette,
            Set.of(),
            photometric == TiffTags.WHITE_IS_ZERO,
            names);
    // GDAL tags the first three bands of any 8-bit file as RGB, so descriptions are trusted first.
    List<Integer> tagged =
        Stream.of("Red", "Green", "Blue").map(bandByColor::get).filter(Objects::nonNull).toList();
    return Stream.of(BandChoice.describedAsRgb(layout), tagged)
        .filter(color -> color.size() == 3)
        .findFirst()
        .map(layout::withColorBands)
        .orElse(layout)
        .withDeclaredNoData(noData(taggedImage, metadata, count))
        .withDeclaredNoData(isNoDataMask ? List.of() : GeoSidecars.readNoData(file.path()));
  }

  /** The descriptions in GDAL's sidecar, or else those in its tag. */
  private static List<String> descriptions(TiffFile file, String metadata, int count) {
    String[] names = new String[count];
    Arrays.fill(names, "");
    BiConsumer<Integer, String> describe =
        (band, name) -> {
          if (band >= 0 && band < count) {
            names[band] = name.strip();
          }
        };
    DESCRIPTION_ITEM
        .matcher(metadata)
        .results()
        .forEach(item -> describe.accept(Integer.valueOf(item.group(1)), item.group(2)));
    GeoSidecars.readBandNames(file.path()).forEach(describe);
    return List.of(names);
  }

  /** A band that is described as something else, such as infrared, is no alpha whatever its tag. */
  private static int alphaBand(
      TiffDirectory image, int count, Map<String, Integer> bandByColor, List<String> names) {
    long[] extraSamples = image.integers(TiffTags.EXTRA_SAMPLES);
    for (int band = count - 1; band >= (count > 2 ? 3 : 1); band--) {
      int extra = band - (count - extraSamples.length);
      boolean isTagged =
          (extra >= 0 && extraSamples[extra] != 0) || bandByColor.getOrDefault("Alpha", -1) == band;
      String name = band < names.size() ? names.get(band).toLowerCase(Locale.ROOT) : "";
      if (name.equals("alpha")
          || (isTagged && !name.matches(".*(\\bn?ir\\b|infra|edge|therm).*"))) {
        return band;
      }
    }
    return BandLayout.NO_ALPHA;
  }

  private static SampleType sampleType(int bits, int format) {
    SampleType type =
        switch (format) {
          case TiffTags.FORMAT_UNSIGNED -> unsignedType(bits);
          case TiffTags.FORMAT_SIGNED ->
              Map.of(8, SampleType.INT8, 16, SampleType.INT16, 32, SampleType.INT32).get(bits);
          case TiffTags.FORMAT_FLOAT ->
              Map.of(16, SampleType.FLOAT16, 32, SampleType.FLOAT32, 64, SampleType.FLOAT64)
                  .get(bits);
          default -> null;
        };
    if (type == null) {
      throw new UnsupportedFormatException(bits + "-bit samples of format " + format);
    }
    return type;
  }

  /** The type that unsigned samples are widened to, or null if that depth is not supported. */
  private static @Nullable SampleType unsignedType(int bits) {
    if (bits >= 1 && bits <= 16) {
      return bits <= 8 ? SampleType.UINT8 : SampleType.UINT16;
    }
    return bits == 32 ? SampleType.UINT32 : null;
  }

  /** The colour map as 0xRRGGBB. A TIFF stores all reds, then all greens, then all blues. */
  private static List<Integer> palette(TiffDirectory image) {
    long[] colorMap = image.integers(TiffTags.COLOR_MAP);
    int size = colorMap.length / 3;
    // Some writers store 8-bit colours in the 16-bit table.
    int shift = Arrays.stream(colorMap).allMatch(value -> value < 256) ? 0 : 8;
    return IntStream.range(0, size)
        .mapToObj(
            i ->
                (int)
                    ((colorMap[i] >> shift & 0xff) << 16
                        | (colorMap[size + i] >> shift & 0xff) << 8
                        | (colorMap[2 * size + i] >> shift & 0xff)))
        .toList();
  }

  private static List<String> noData(TiffDirectory taggedImage, String metadata, int count) {
    Matcher perBand = NO_DATA_ITEM.matcher(metadata);
    return perBand.find()
        ? List.of(perBand.group(1).strip().split(" +"))
        : Collections.nCopies(count, taggedImage.text(TiffTags.GDAL_NO_DATA));
  }
}
