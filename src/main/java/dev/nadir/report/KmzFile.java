package dev.nadir.report;

import dev.nadir.classes.LandClass;
import dev.nadir.core.ClassTotal;
import dev.nadir.files.Markup;
import dev.nadir.files.OutputFile;
import dev.nadir.files.TempFolder;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GridMapping;
import dev.nadir.mask.MaskFormat;
import dev.nadir.mask.MaskRecord;
import dev.nadir.mask.RowWriter;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.Locale;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes a mask as a KMZ: one picture, laid on the ground, with its legend in its description. */
final class KmzFile {
  /** Phones show no larger picture. */
  private static final int MAX_SIDE_PX = 4096;

  private static final int STRIP_ROWS = 256;

  /** The colour that the picture is multiplied by: white, a little see-through. */
  private static final String TINT = "b3ffffff";

  private KmzFile() {}

  static void write(OutputFile file, String title, MaskPainter painter, Findings findings) {
    MapExtent extent = MapExtent.require(findings.mask(), file.target());
    try (TempFolder scratch = new TempFolder();
        OutputFile picture =
            OutputFile.reserve(scratch.resolve("map.png"), /* overwrite= */ false);
        ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file.draft()))) {
      writePicture(picture, extent.degreeGrid(MAX_SIDE_PX), painter, findings);
      zip.putNextEntry(new ZipEntry("doc.kml"));
      zip.write(document(title, extent, findings).getBytes(StandardCharsets.UTF_8));
      zip.putNextEntry(new ZipEntry("map.png"));
      Files.copy(picture.draft(), zip);
    } catch (IOException e) {
      throw file.failure(e);
    }
  }

  private static void writePicture(
      OutputFile file, Grid grid, MaskPainter painter, Findings findings) {
    GridMapping mapping = painter.mappingFrom(grid);
    List<LandClass> classes = findings.classes().stream().map(ClassTotal::landClass).toList();
    try (RowWriter png = MaskFormat.PNG.writer(file, grid, classes, () -> MaskRecord.UNKNOWN)) {
      for (int y = 0; y < grid.height(); y += STRIP_ROWS) {
        Window strip = new Window(0, y, grid.width(), Math.min(STRIP_ROWS, grid.height() - y));
        byte[] ids = painter.classesIn(strip, mapping);
        for (int i = 0; i < ids.length; i++) {
          ids[i] = painter.colorOf(ids[i]) < 0 ? Validity.NO_DATA : ids[i];
        }
        png.write(ids, strip.height());
      }
      png.finish();
    }
  }

  /** A description is HTML inside XML, so it is escaped twice. */
  private static String document(String title, MapExtent extent, Findings findings) {
    return String.format(
        Locale.ROOT,
        """
        <?xml version="1.0" encoding="UTF-8"?>
        <kml xmlns="http://www.opengis.net/kml/2.2"><GroundOverlay><name>%s</name><description>%s</description>
        <color>%s</color><Icon><href>map.png</href></Icon>
        <LatLonBox><north>%.10f</north><south>%.10f</south><east>%.10f</east><west>%.10f</west></LatLonBox>
        </GroundOverlay></kml>
        """,
        Markup.escape(title),
        Markup.escape(ReportPage.shortLegend(findings)),
        TINT,
        extent.north(),
        extent.south(),
        extent.east(),
        extent.west());
  }
}
