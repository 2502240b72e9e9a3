package dev.nadir.mosaic;

import dev.nadir.BadInputException;
import dev.nadir.geo.Affine;
import dev.nadir.geo.Crs;
import dev.nadir.geo.Georeference;
import dev.nadir.geo.PixelLocator;
import dev.nadir.message.Note;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.block.RasterLimits;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Where each file of a mosaic lies on one grid, which has the finest of their pixels.
 *
 * @param sources in the order of their names
 * @param doubts what the files' own samples give reason to doubt, each kind once
 */
record MosaicLayout(
    int width, int height, Georeference georeference, List<Source> sources, List<Note> doubts) {
  /** A file's corners may be this far from those of a rectangle on the grid. */
  private static final double MAX_SKEW_PX = 0.5;

  /** One file, and the pixels of the mosaic that it covers. */
  record Source(Path file, Window window) {}

  private record Header(
      Path file, int width, int height, Georeference georeference, Affine grid, List<Note> doubts) {
    double pixelArea() {
      return Math.abs(grid.xPerColumn() * grid.yPerRow() - grid.xPerRow() * grid.yPerColumn());
    }
  }

  static MosaicLayout of(Path folder, List<Path> files, ReadOptions reading) {
    List<Header> headers = files.stream().map(file -> readHeader(file, reading)).toList();
    Header finest = Collections.min(headers, Comparator.comparingDouble(Header::pixelArea));
    List<Source> placed = headers.stream().map(header -> place(header, finest)).toList();
    IntSummaryStatistics columns =
        placed.stream()
            .flatMapToInt(source -> IntStream.of(source.window.x(), source.window.right()))
            .summaryStatistics();
    IntSummaryStatistics rows =
        placed.stream()
            .flatMapToInt(source -> IntStream.of(source.window.y(), source.window.bottom()))
            .summaryStatistics();
    Window all =
        Window.fromCorners(columns.getMin(), rows.getMin(), columns.getMax(), rows.getMax());
    if (Math.max(all.width(), all.height()) > RasterLimits.MAX_SIDE_PX) {
      throw new BadInputException(
          folder,
          "its images together span more than the limit of "
              + RasterLimits.MAX_SIDE_PX
              + " px a side; are they of one site?");
    }
    Map<Note.Kind, Note> doubts = new EnumMap<>(Note.Kind.class);
    headers.forEach(
        header -> header.doubts.forEach(doubt -> doubts.putIfAbsent(doubt.kind(), doubt)));
    return new MosaicLayout(
        all.width(),
        all.height(),
        finest.georeference.withGeotransform(finest.grid.withOriginAt(all.x(), all.y())),
        placed.stream()
            .map(source -> new Source(source.file, source.window.relativeTo(all)))
            .toList(),
        List.copyOf(doubts.values()));
  }

  private static Header readHeader(Path file, ReadOptions reading) {
    try (Raster image = Raster.open(file, reading)) {
      Affine grid =
          image
              .georeference()
              .geotransform()
              .orElseThrow(
                  () ->
                      new BadInputException(
                          file, "has no georeference, so it has no place in a mosaic"));
      return new Header(
          file, image.width(), image.height(), image.georeference(), grid, image.doubts());
    }
  }

  private static Source place(Header header, Header finest) {
    Optional<Crs> crs = header.georeference.crs();
    Optional<Crs> wanted = finest.georeference.crs();
    boolean sameSystem = crs.flatMap(Crs::text).equals(wanted.flatMap(Crs::text));
    PixelLocator locator = PixelLocator.inImageSystem(finest.grid);
    double[] first = locator.pixel(header.grid.x(0, 0), header.grid.y(0, 0));
    double[] topRight =
        locator.pixel(header.grid.x(header.width, 0), header.grid.y(header.width, 0));
    double[] last =
        locator.pixel(
            header.grid.x(header.width, header.height), header.grid.y(header.width, header.height));
    Window window =
        Window.fromCorners(
            toPixel(first[0]), toPixel(first[1]), toPixel(last[0]), toPixel(last[1]));
    boolean isSkewed =
        Math.hypot(topRight[0] - last[0], topRight[1] - first[1]) > MAX_SKEW_PX
            || last[0] < first[0]
            || last[1] < first[1];
    if (!sameSystem || isSkewed) {
      throw new BadInputException(
          header.file,
          (sameSystem ? "is turned against " : "is in another coordinate system than ")
              + finest.file
              + "; bring both to one with gdalwarp");
    }
    return new Source(header.file, window);
  }

  /** A position far past the limit stays past it, and cannot overflow. */
  private static int toPixel(double position) {
    return (int) Math.round(Math.max(-1e9, Math.min(1e9, position)));
  }
}
