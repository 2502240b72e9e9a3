package dev.nadir.report;

import dev.nadir.classes.LandClass;
import dev.nadir.files.Markup;
import dev.nadir.geo.Georeference;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GridMapping;
import dev.nadir.geo.GroundGrid;
import dev.nadir.pixels.OpenCv;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import dev.nadir.zones.Zone;
import dev.nadir.zones.ZoneCounts;
import java.math.BigDecimal;
import java.util.Base64;
import java.util.DoubleSummaryStatistics;
import java.util.Formatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import org.bytedeco.javacpp.PointerScope;
import org.bytedeco.opencv.global.opencv_imgproc;
import org.bytedeco.opencv.opencv_core.Mat;

/**
 * Draws the maps of a report as SVG: north up, with the zones, a scale bar and a north arrow. Text
 * stays text, so any script shows.
 */
final class MapFigure {
  private static final int SIDE_PX = 1400;
  private static final int MAX_OUTLINED_ZONES = 500;
  private static final int MAX_LABELLED_ZONES = 40;
  private static final int MAX_LABEL_LENGTH = 28;

  private final MaskPainter painter;
  private final Findings findings;
  private final Grid grid;

  /** The ground that one of the figure's pixels spans, if that is known. */
  private final OptionalDouble pixelM;

  private final boolean isNorthUp;

  MapFigure(MaskPainter painter, Findings findings) {
    this.painter = painter;
    this.findings = findings;
    Raster mask = findings.mask();
    Optional<MapExtent> extent = MapExtent.of(mask);
    isNorthUp = extent.isPresent();
    grid = extent.map(known -> known.mercatorGrid(SIDE_PX)).orElseGet(() -> scaled(mask));
    pixelM =
        GroundGrid.fromGeoreference(grid.georeference(), grid.width(), grid.height()).stream()
            .mapToDouble(
                ground -> ground.pixelSizeAt(grid.width() / 2.0, grid.height() / 2.0).widthM())
            .findFirst();
  }

  private static Grid scaled(Raster mask) {
    double step = (double) Math.max(mask.width(), mask.height()) / SIDE_PX;
    Georeference own = mask.georeference();
    return new Grid(
        (int) Math.max(1, Math.round(mask.width() / step)),
        (int) Math.max(1, Math.round(mask.height() / step)),
        own.storedOrFittedGeotransform()
            .map(affine -> own.withGeotransform(affine.scaled(step, step)))
            .orElse(own));
  }

  /** The classes, over a picture if there is one. */
  String ofClasses(Optional<Raster> picture) {
    byte[] ids =
        painter.classesIn(new Window(0, 0, grid.width(), grid.height()), painter.mappingFrom(grid));
    boolean isOfChanges = findings.record().change() != null;
    String ground = picture.map(this::layerOf).orElse("");
    if (isOfChanges) {
      // A pale picture lets the changes stand out, and a paler one shows what was not compared.
      ground =
          "<g opacity='.55' style='filter:grayscale(1)'>"
              + ground
              + "</g>"
              + image(
                  "png",
                  MaskPainter.toPng(
                      ids,
                      grid.width(),
                      id ->
                          id == LandClass.NO_DATA
                              ? 0xc0ffffff
                              : picture.isEmpty() ? 0xffd8d8d8 : 0));
    }
    int opacity = picture.isEmpty() || isOfChanges ? 255 : 130;
    return svg(
        "Map of the classes",
        ground + image("png", painter.toPng(ids, grid.width(), opacity)) + zones(),
        1);
  }

  /** A picture alone, to stand beside another at half the page's width. */
  String ofPicture(String label, Raster picture) {
    return svg(label, layerOf(picture), 1.7);
  }

  private String svg(String label, String layers, double markScale) {
    return format(
        "<svg viewBox='0 0 %d %d' role='img' aria-label='%s'><rect width='100%%' height='100%%'"
            + " fill='#f2f2f2'/>%s%s%s</svg>",
        grid.width(),
        grid.height(),
        Markup.escape(label),
        layers,
        scaleBar(markScale),
        northArrow(markScale));
  }

  private String layerOf(Raster picture) {
    RgbImage pixels =
        RgbImage.read(picture.onGrid(grid), new Window(0, 0, grid.width(), grid.height()));
    byte[] noData = pixels.noData();
    for (int i = 0; i < 3 * noData.length; i++) {
      if (noData[i / 3] != 0) {
        pixels.pixels().samples().put(i, (byte) 0xf2);
      }
    }
    try (PointerScope scope = OpenCv.scope()) {
      Mat bgr = new Mat();
      opencv_imgproc.cvtColor(pixels.pixels().asMat(), bgr, opencv_imgproc.COLOR_RGB2BGR);
      return image("jpeg", OpenCv.encode(bgr, "jpg"));
    }
  }

  private String image(String type, byte[] file) {
    return format(
        "<image width='%d' height='%d' href='data:image/%s;base64,%s'/>",
        grid.width(), grid.height(), type, Base64.getEncoder().encodeToString(file));
  }

  private String zones() {
    List<Zone> zones =
        findings.zones().stream()
            .filter(total -> total.mappedShare() > 0)
            .map(ZoneCounts.Total::zone)
            .toList();
    if (zones.size() > MAX_OUTLINED_ZONES) {
      return "";
    }
    GridMapping toFigure = GridMapping.between(findings.mask().grid(), grid).orElseThrow();
    StringBuilder outlines = new StringBuilder();
    StringBuilder labels = new StringBuilder();
    for (Zone zone : zones) {
      DoubleSummaryStatistics xs = new DoubleSummaryStatistics();
      DoubleSummaryStatistics ys = new DoubleSummaryStatistics();
      zone.polygons().stream()
          .flatMap(polygon -> polygon.paths().stream())
          .forEach(
              ring -> {
                String last = "";
                for (int at = 0; at < ring.length; at += 2) {
                  double x = toFigure.at(ring[at], ring[at + 1], 0);
                  double y = toFigure.at(ring[at], ring[at + 1], 1);
                  xs.accept(Math.max(0, Math.min(grid.width(), x)));
                  ys.accept(Math.max(0, Math.min(grid.height(), y)));
                  String point = Math.round(x) + " " + Math.round(y);
                  outlines.append(point.equals(last) ? "" : (at == 0 ? "M" : "L") + point);
                  last = point;
                }
                outlines.append('Z');
              });
      if (zones.size() <= MAX_LABELLED_ZONES) {
        String name =
            zone.name()
                .codePoints()
                .limit(MAX_LABEL_LENGTH)
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
        labels.append(
            format(
                "<text x='%.0f' y='%.0f' text-anchor='middle'>%s</text>",
                (xs.getMin() + xs.getMax()) / 2,
                (ys.getMin() + ys.getMax()) / 2,
                Markup.escape(name)));
      }
    }
    return "<g fill='none'><path stroke='#fff' stroke-width='7' d='"
        + outlines
        + "'/><path stroke='#111' stroke-width='3' d='"
        + outlines
        + "'/></g>"
        + labels;
  }

  /** A bar of 1, 2 or 5 times a power of ten metres. */
  private String scaleBar(double markScale) {
    if (pixelM.isEmpty()) {
      return "";
    }
    double mostM = pixelM.getAsDouble() * grid.width() / 4;
    double power = Math.pow(10, Math.floor(Math.log10(mostM)));
    double lengthM =
        power
            * DoubleStream.of(5, 2, 1).filter(step -> step * power <= mostM).findFirst().orElse(1);
    String label =
        BigDecimal.valueOf(lengthM < 1000 ? lengthM : lengthM / 1000)
                .stripTrailingZeros()
                .toPlainString()
            + (lengthM < 1000 ? " m" : " km");
    return format(
        "<g transform='translate(30 %d) scale(%.1f)'><rect y='-12' width='%.1f' height='12'"
            + " fill='#111' stroke='#fff' stroke-width='3' paint-order='stroke'/><text"
            + " y='-24'>%s</text></g>",
        grid.height() - 30, markScale, lengthM / pixelM.getAsDouble() / markScale, label);
  }

  private String northArrow(double markScale) {
    return !isNorthUp
        ? ""
        : format(
            "<g transform='translate(%.0f 20) scale(%.1f)'><text y='28'"
                + " text-anchor='middle'>N</text><path d='M0 38l20 56-20-14-20 14z' fill='#111'"
                + " stroke='#fff' stroke-width='3'/></g>",
            grid.width() - 50 * markScale, markScale);
  }

  private static String format(String pattern, Object... values) {
    return new Formatter(Locale.ROOT).format(pattern, values).toString();
  }
}
