package dev.nadir.report;

import dev.nadir.classes.ClassFile;
import dev.nadir.core.ClassTotal;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.TempFolder;
import dev.nadir.geo.GroundGrid;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.ClassMask;
import dev.nadir.mask.Legend;
import dev.nadir.mask.MaskFormat;
import dev.nadir.mask.MaskRecord;
import dev.nadir.mask.RowSink;
import dev.nadir.mask.RowWriter;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.pixels.Window;
import dev.nadir.raster.EmbeddedText;
import dev.nadir.raster.Raster;
import dev.nadir.raster.gdal.GeoSidecars;
import dev.nadir.render.MaskPyramid;
import dev.nadir.render.Preview;
import dev.nadir.vector.PolygonOptions;
import dev.nadir.vector.PolygonWriter;
import dev.nadir.zones.Zone;
import dev.nadir.zones.ZoneCounts;
import dev.nadir.zones.Zones;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Reads anyone's mask, strip by strip, into areas and files. No model runs. The files appear
 * together or not at all.
 *
 * <p>Pictures on another grid need the mask at any place and size, so for those it is first copied
 * to a temporary GeoTIFF with overviews.
 */
public final class MaskReport implements AutoCloseable {
  private static final int MAX_NAMED_ZONES = 5;

  /** A zone with less data than this is pointed out. Its pixels only approximate its outline. */
  private static final double WHOLLY_MAPPED = 0.97;

  private final ReportRequest request;
  private final StoredValues stored;
  private final List<OutputFile> files = new ArrayList<>();
  private final List<RowWriter> writers = new ArrayList<>();
  private final List<PolygonWriter> polygonWriters = new ArrayList<>();
  private final List<Note> notes = new ArrayList<>();

  private MaskReport(ReportRequest request) {
    this.request = request;
    stored = new StoredValues(request.mask());
  }

  /** Writes the files, and returns what the mask holds. */
  public static Findings run(ReportRequest request, Progress progress) {
    try (MaskReport report = new MaskReport(request)) {
      return report.run(progress);
    }
  }

  /** Each class of a mask, with its area. */
  public static List<ClassTotal> classesOf(Path mask) {
    return run(ReportRequest.forAreas(mask, /* zones= */ null), Progress.NONE).classes();
  }

  /** The record in a mask's file, which names the images of a raster of changes. */
  public static MaskRecord recordOf(Path mask) {
    return MaskRecord.parse(EmbeddedText.read(mask).getOrDefault(MaskRecord.KEY, ""));
  }

  private Findings run(Progress progress) {
    Raster mask = stored.raster();
    MaskRecord record = recordOf(request.mask());
    List<Zone> zones =
        request.zones() == null
            ? List.of()
            : Zones.read(request.zones(), request.zoneField(), mask);
    MaskClasses classes =
        new MaskClasses(
            stored,
            EmbeddedText.read(request.mask()),
            request.classFile() == null ? null : ClassFile.readLabels(request.classFile()));
    Legend legend =
        new Legend(
            classes.classes(), /* classCountUnknown= */ record.change() != null, record.warning());
    List<Raster> pictures = MaskPictures.onGridOf(mask, record, request.images());
    ClassCounts counts = new ClassCounts(mask.width(), mask.areaGrid());
    ZoneCounts zoneCounts = new ZoneCounts(zones, mask, classes.idLimit());
    request.outputs().forEach(output -> openRowWriter(output, legend, counts, record, pictures));

    try (TempFolder scratch = new TempFolder();
        OutputFile copy = OutputFile.reserve(scratch.resolve("mask.tif"), /* overwrite= */ false)) {
      List<Path> drawn = withEnding("html?|kmz|mbtiles");
      if (!drawn.isEmpty()) {
        drawn.stream()
            .filter(output -> !InputFile.extension(output).startsWith("htm"))
            .forEach(output -> MapExtent.require(mask, output));
        writers.add(MaskFormat.GEOTIFF.writer(copy, mask, legend.classes()));
      }
      sendRows(
          classes,
          RowSink.toAll(Stream.concat(Stream.of(counts, zoneCounts), writers.stream()).toList()),
          progress);
      writers.forEach(RowWriter::finish);

      List<ZoneCounts.Total> zoneTotals = zoneCounts.totals();
      notes.addAll(classes.notes());
      addNotes(mask, zoneTotals);
      Findings findings =
          new Findings(mask, record, ClassTotal.of(legend, counts), zoneTotals, List.copyOf(notes));
      withEnding("csv").forEach(output -> findings.writeCsv(reserve(output)));
      if (!drawn.isEmpty()) {
        copy.commit();
        draw(drawn, copy.target(), findings, pictures);
      }
      files.forEach(OutputFile::sync);
      removeStaleCompanions();
      files.forEach(OutputFile::commit);
      return findings;
    }
  }

  private List<Path> withEnding(String pattern) {
    return request.outputs().stream()
        .filter(output -> InputFile.extension(output).matches(pattern))
        .toList();
  }

  private OutputFile reserve(Path path) {
    OutputFile file = OutputFile.reserve(path, request.overwrite());
    files.add(file);
    return file;
  }

  /** Opens the writer of a format that takes the mask's rows, as {@code segment} does. */
  private void openRowWriter(
      Path output, Legend legend, ClassCounts counts, MaskRecord record, List<Raster> pictures) {
    Raster mask = stored.raster();
    if (PolygonOptions.isPolygonFile(output)) {
      PolygonOptions options = request.polygonOptions().apply(output);
      PolygonWriter writer =
          new PolygonWriter(
              this::reserve,
              record.change() == null ? options : options.keepingAllBut(legend.classes(), 0),
              mask,
              legend.classes(),
              request.confidence() != null);
      polygonWriters.add(writer);
      writers.add(writer);
    } else if (InputFile.extension(output).matches("png|jpe?g")) {
      writers.add(
          pictures.isEmpty()
              ? Preview.withoutImage(reserve(output), mask, legend, counts)
              : new Preview(reserve(output), pictures.get(pictures.size() - 1), legend, counts));
    } else if (InputFile.extension(output).matches("tiff?")) {
      writers.add(
          MaskFormat.GEOTIFF.writer(reserve(output), mask.grid(), legend.classes(), () -> record));
      reserve(GeoSidecars.legendPathFor(output).orElseThrow())
          .append(StandardCharsets.UTF_8.encode(GeoSidecars.legendText(legend.classes())));
    }
  }

  private void sendRows(MaskClasses classes, RowSink sinks, Progress progress) {
    Raster mask = stored.raster();
    try (ConfidenceFile confidence =
        request.confidence() == null ? null : new ConfidenceFile(request.confidence(), mask)) {
      for (Window strip : ClassMask.stripsOf(mask)) {
        sinks.write(classes.idsOf(stored.read(strip)), strip.height());
        if (confidence != null) {
          byte[] levels = confidence.read(strip);
          polygonWriters.forEach(writer -> writer.addConfidence(levels, strip.height()));
        }
        progress.update(strip.bottom(), mask.height());
      }
    }
  }

  private void addNotes(Raster mask, List<ZoneCounts.Total> zones) {
    if (mask.groundGrid().isEmpty()) {
      notes.add(
          Note.about(
              mask.path(),
              Note.Kind.REPORT,
              "has no georeference, so it gives shares and no areas, and any zones are taken to be"
                  + " in its pixels."));
    }
    mask.groundGrid()
        .flatMap(GroundGrid::inaccuracy)
        .ifPresent(
            cause ->
                notes.add(
                    Note.about(
                        mask.path(),
                        Note.Kind.ROUGH_DATUM,
                        cause,
                        ", as may zones and maps in other coordinate systems.")));
    pointOut(zones, zone -> zone.mappedShare() == 0, "are off the map, and hold nothing");
    pointOut(
        zones,
        zone -> zone.mappedShare() > 0 && zone.mappedShare() < WHOLLY_MAPPED,
        "are only partly mapped, and their figures are of that part");
  }

  private void pointOut(
      List<ZoneCounts.Total> zones, Predicate<ZoneCounts.Total> test, String what) {
    List<String> names = zones.stream().filter(test).map(total -> total.zone().name()).toList();
    if (!names.isEmpty()) {
      String listed =
          String.join(", ", names.subList(0, Math.min(names.size(), MAX_NAMED_ZONES)))
              + (names.size() > MAX_NAMED_ZONES ? " and more." : ".");
      notes.add(
          Note.of(
              Note.Kind.REPORT,
              names.size() + " of " + zones.size() + " zones " + what + ": " + listed));
    }
  }

  private void draw(List<Path> outputs, Path copy, Findings findings, List<Raster> pictures) {
    try (MaskPyramid pyramid = new MaskPyramid(copy)) {
      MaskPainter painter = new MaskPainter(pyramid, findings);
      for (Path output : outputs) {
        switch (InputFile.extension(output)) {
          case "kmz" -> KmzFile.write(reserve(output), request.title(), painter, findings);
          case "mbtiles" -> MbTilesFile.write(reserve(output), request.title(), painter, findings);
          default ->
              reserve(output)
                  .append(
                      StandardCharsets.UTF_8.encode(
                          new ReportPage(
                                  request.title(),
                                  findings,
                                  new MapFigure(painter, findings),
                                  pictures,
                                  request.imageNames())
                              .html()));
        }
      }
    }
  }

  /** A GIS would take an old Shapefile's index for the new one's. */
  private void removeStaleCompanions() {
    withEnding("shp").stream()
        .filter(Files::exists)
        .flatMap(output -> request.polygonOptions().apply(output).companions().stream())
        .forEach(stale -> stale.toFile().delete());
  }

  @Override
  public void close() {
    try (stored) {
      writers.forEach(RowWriter::close);
    } finally {
      files.forEach(OutputFile::close);
    }
  }
}
