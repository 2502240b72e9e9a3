package dev.nadir.folder;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.core.TileSize;
import dev.nadir.files.Sha256;
import dev.nadir.options.SegmentOptions;
import dev.nadir.output.Outputs;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleRange;
import dev.nadir.raster.SharedStretch;
import dev.nadir.raster.gdal.GeoSidecars;
import dev.nadir.vector.PolygonOptions;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether an image's outputs were made with the same model, options and input file. A
 * folder's record stores the hash of a text that lists all of those.
 *
 * <p><b>The text is a stored format.</b> Any change to it makes every finished folder run again, so
 * it is spelled out here, and does not follow the names in the code. A new option may add to it
 * only when that option is used.
 */
final class ResumeKey {
  private final String settings;

  /** {@code endings} are the outputs, each with only the end of its name. */
  ResumeKey(SegmentationCore core, ReadOptions reading, Outputs endings) {
    SegmentOptions options = core.options();
    SegmentationInfo run = core.engineInfo();
    String engine =
        List.of(
                core.model().fingerprint(),
                tiling(options),
                tile(run.tile()),
                run.backend(),
                run.precision())
            .toString();
    // Nadir 0.1.0 enlarged coarse imagery even for a model that states a range of resolutions.
    boolean neverEnlarges =
        options.gsdCm() == null
            && core.model().file().metadata().coarsestResolutionCm().isPresent();
    settings =
        List.of(
                engine
                    + (neverEnlarges ? " never enlarged" : "")
                    + (core.isMultiLabel() ? " multi-label" : "")
                    + (options.area() == null ? "" : " inside " + Sha256.hexOf(options.area())),
                reading(reading),
                endings.paths(),
                polygons(endings.polygons()))
            .toString();
  }

  /**
   * The hash for one image.
   *
   * @param placedByTags whether a drone's tags placed it. Nadir 0.1.0 did not read those, so only
   *     the masks that they change get another hash than it recorded.
   */
  String hash(String inputStamp, boolean placedByTags) {
    String text = settings + inputStamp + (placedByTags ? " by its tags" : "");
    return Sha256.hexOf(text.getBytes(StandardCharsets.UTF_8));
  }

  /**
   * The names, sizes and times of an image and its sidecars. Hashing a large image would be slow.
   */
  static String inputStamp(Path image) {
    return Stream.concat(Stream.of(image), GeoSidecars.findAll(image).stream())
        .map(Path::toFile)
        .map(file -> List.of(file.getName(), file.length(), file.lastModified()))
        .toList()
        .toString();
  }

  private static String tiling(SegmentOptions options) {
    String imageGsd = options.imageGsdCm() == null ? "" : ", imageCm=" + options.imageGsdCm();
    return "TilingOptions[tilePx=%s, overlapPx=%s, whole=%s, tta=%s, resolution=Resolution[cm=%s%s]]"
        .formatted(
            options.tilePx(),
            options.overlapPx(),
            options.whole(),
            options.tta(),
            options.gsdCm(),
            imageGsd);
  }

  private static String tile(TileSize tile) {
    return "TileSize[width=%s, height=%s, overlapPx=%s, multiplePx=%s]"
        .formatted(tile.width(), tile.height(), tile.overlapPx(), tile.multiplePx());
  }

  private static String reading(ReadOptions reading) {
    SampleRange range = reading.range();
    String rangeText =
        range == null ? "null" : "Range[min=%s, max=%s]".formatted(range.min(), range.max());
    return "Reading[bands=%s, range=%s, rawValues=false]".formatted(reading.bands(), rangeText)
        + (reading.noData() == null ? "" : " noData=" + reading.noData().values())
        + SharedStretch.ranges(reading).stream()
            .map(shared -> " stretch=" + shared.describe())
            .collect(Collectors.joining());
  }

  private static String polygons(@Nullable PolygonOptions polygons) {
    if (polygons == null) {
      return "null";
    }
    return "PolygonOptions[file=%s, minPixels=%s, simplifyPx=%s]"
            .formatted(polygons.file(), polygons.minPixels(), polygons.simplifyPx())
        + (polygons.keptClasses().isEmpty() ? "" : " keep=" + polygons.keptClasses())
        + (polygons.squaredClasses().isEmpty() ? "" : " square=" + polygons.squaredClasses());
  }
}
